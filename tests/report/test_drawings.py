"""The diagram on A3, as PDF and as DXF, and the font that it is lettered in."""

import io
import re
import sys

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

import tunnelopt
from tests.cases import FIXED
from tests.report.plans import shown
from tunnelopt.report import figures, fonts, sheet
from tunnelopt.report.diagram import plan_scene
from tunnelopt.report.drawing import Drawing, Lettering
from tunnelopt.report.dxf import as_dxf


def a3(name, language="en"):
    _, fmt, study = shown(name, language)
    return sheet.a3_sheet(plan_scene(fmt, study), ["Checked by"])


def read_dxf(drawing):
    return pytest.importorskip("ezdxf").read(io.StringIO(as_dxf(drawing).decode(), newline=None))


def test_the_time_axis_has_years_and_months_where_they_fall():
    _, fmt, study = shown("few-crews")
    scene = plan_scene(fmt, study)
    january = next(month for month in scene.months if month.month == 1)
    assert (january.year, january.first_day, january.text) == (2028, 306, "Jan")
    assert scene.months[-1].first_day < scene.last_day <= scene.months[-1].end_day
    words = {item.text for item in a3("few-crews", "zh").items if isinstance(item, Lettering)}
    assert words >= {"2027", "2028", "1月", "图名", "2027-03-01", "Checked by"}


def test_the_pdf_is_one_a3_page_of_vectors():
    with figures.house_style():
        pdf = figures.as_pdf(figures.painted(a3("few-crews", "zh")), "云岭")
    (box,) = re.findall(rb"/MediaBox \[ 0 0 ([\d.]+) ([\d.]+) \]", pdf)
    assert [round(float(points) * 25.4 / 72) for points in box] == [420, 297]
    assert b"/Subtype /Image" not in pdf


def test_the_dxf_has_each_face_on_its_layer():
    document = read_dxf(a3("pilot-shared", "zh"))
    faces = document.modelspace().query('LWPOLYLINE[layer=="FACES"]')
    assert not document.audit().has_errors
    assert {"PILOTS", "GROUND", "AXES", "TITLE_BLOCK"} <= {one.dxf.name for one in document.layers}
    planned = shown("pilot-shared", "zh")[2].result.faces
    # Time runs down the sheet, and every face is at one scale.
    falls = [line[0][1] - line[-1][1] for line in faces]
    scales = [fall / (f.finish_day - f.start_day) for fall, f in zip(falls, planned, strict=True)]
    assert scales == pytest.approx([abs(scales[0])] * len(planned), rel=1e-3)
    assert "平行导坑" in {text.dxf.text for text in document.modelspace().query("TEXT")}


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("10% grade", "10% grade"),
        ("%%uA%%d", "%%%%%%uA%%%%%%d"),
        ("a^Jb", "a^ Jb"),
        ("\\U+00B0", "\\U+005CU+00B0"),
        ("%<\\AcVar Date>%", "%%%<\\AcVar Date>%"),
        ("two\n  0\nEOF", "two 0 EOF"),
    ],
)
def test_users_text_is_no_code_in_a_dxf(typed, stored):
    drawing = Drawing("", 100, 100)
    drawing.text("labels", (50, 50), typed, 8)
    assert [text.dxf.text for text in read_dxf(drawing).modelspace().query("TEXT")] == [stored]


@pytest.fixture
def system_fonts(monkeypatch):
    """The list of the system's font files, which starts empty."""
    paths = []
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: paths)
    fonts.chinese_font.cache_clear()
    yield paths
    fonts.chinese_font.cache_clear()


def made_font(path, letters, licence=0):
    names = {ord(letter): f"u{ord(letter):X}" for letter in letters}
    builder, glyphs = FontBuilder(1000), [".notdef", *names.values()]
    builder.setupGlyphOrder(glyphs)
    builder.setupCharacterMap(names)
    builder.setupGlyf({name: TTGlyphPen(None).glyph() for name in glyphs})
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    builder.setupHorizontalHeader()
    builder.setupNameTable({"familyName": path.stem, "styleName": "Regular"})
    builder.setupOS2(fsType=licence)
    builder.setupPost()
    builder.save(path)
    return str(path)


def test_a_system_font_comes_first_if_it_has_chinese_and_may_be_embedded(system_fonts, tmp_path):
    (tmp_path / "NotoSansSC-Regular.ttf").write_text("cut short")
    system_fonts += [
        str(tmp_path / "NotoSansSC-Regular.ttf"),
        made_font(tmp_path / "msyh.ttf", "隧贯", licence=2),
        made_font(tmp_path / "SimHei.ttf", "隧"),
        made_font(tmp_path / "simsun.ttf", "隧贯"),
    ]
    assert fonts.chinese_font().family == "simsun"
    assert "@font-face" in fonts.font_face("隧道")


def test_the_package_s_font_comes_next(system_fonts):
    pytest.importorskip("noto_cjk_sans_otc")
    assert fonts.chinese_font().family == "Noto Sans CJK SC"


@pytest.mark.parametrize(("language", "warnings"), [("zh", 1), ("en", 0)])
def test_with_no_font_and_no_ezdxf_all_else_is_written(
    system_fonts, monkeypatch, caplog, tmp_path, language, warnings
):
    for module in ("noto_cjk_sans_otc", "ezdxf"):
        monkeypatch.setitem(sys.modules, module, None)
    result = tunnelopt.solve(FIXED, settings={"language": language})
    written = {path.name for path in tunnelopt.save(FIXED, result, tmp_path)}
    assert ("diagram.pdf" in written, "diagram.dxf" in written) == (True, False)
    assert caplog.text.count("pip install noto-cjk-sans-otc") == warnings
