"""A drawing as DXF, in millimetres and in layers. It needs ezdxf, of the extra `dxf`."""

import io
import re

from tunnelopt.report.drawing import DASHES, POINT_MM, Drawing, Fill, Lettering, Stroke, corners
from tunnelopt.report.fonts import has_chinese
from tunnelopt.report.scene import Style
from tunnelopt.report.styles import WHITE, mixed, rgb

# CAD gives a text's height as that of its capitals.
CAPITAL_EMS = 0.7
PATTERN_RUNS_ON = 128
"""A polyline's flag, without which each short segment starts its dashes again."""


def as_dxf(drawing: Drawing) -> bytes:
    """The file of `drawing`, whose model space is the sheet at full size."""
    from ezdxf import units
    from ezdxf.colors import RGB
    from ezdxf.enums import TextEntityAlignment
    from ezdxf.filemanagement import new
    from ezdxf.lldxf.const import VALID_DXF_LINEWEIGHTS

    document = new("R2010", units=units.MM)
    document.header["$LWDISPLAY"] = 1
    # Fonts that Windows has, where most CAD runs.
    document.styles.add("LATIN", font="arial.ttf")
    document.styles.add("CHINESE", font="simhei.ttf")
    for name, lengths in DASHES.items():
        if lengths:
            signed = [-length if index % 2 else length for index, length in enumerate(lengths)]
            document.linetypes.add(name.upper(), [sum(lengths), *signed])
    space = document.modelspace()
    # Model space is often black, on which ink would not show.
    paper = Fill("paper", corners(0, 0, drawing.width, drawing.height), Style(WHITE))
    for item in (paper, *drawing.items):
        layer = item.layer.upper()
        if layer not in document.layers:
            document.layers.add(layer)
        if isinstance(item, Lettering):
            style = "CHINESE" if has_chinese(item.text) else "LATIN"
            text = space.add_text(
                _literal(item.text),
                height=CAPITAL_EMS * item.size * POINT_MM,
                rotation=90 * item.upright,
                dxfattribs={"layer": layer, "style": style},
            )
            at = (item.at[0], drawing.height - item.at[1])
            text.set_placement(at, align=TextEntityAlignment[item.align.upper()])
            text.rgb = rgb(item.colour)
            continue
        points = [(round(x, 3), round(drawing.height - y, 3)) for x, y in item.points]
        # Plotters ignore transparency by default, so a tint is mixed with the paper.
        colour = rgb(mixed(WHITE, item.style.colour, item.style.opacity))
        if isinstance(item, Stroke):
            hundredths = 100 * item.style.width * POINT_MM
            attributes = {
                "layer": layer,
                "linetype": item.style.dash.upper() if DASHES[item.style.dash] else "CONTINUOUS",
                "lineweight": min(VALID_DXF_LINEWEIGHTS, key=lambda one: abs(one - hundredths)),
                "flags": PATTERN_RUNS_ON,
            }
            space.add_lwpolyline(points, close=item.closed, dxfattribs=attributes).rgb = colour
        else:
            hatch = space.add_hatch(dxfattribs={"layer": layer})
            hatch.set_solid_fill(rgb=RGB(*colour))
            hatch.paths.add_polyline_path(points)
    document.set_modelspace_vport(1.05 * drawing.height, (drawing.width / 2, drawing.height / 2))
    stream = io.StringIO()
    document.write(stream)
    return document.encode(stream.getvalue())


def _literal(text: str) -> str:
    """Text in which CAD finds no code: `%%d` is a degree sign, `^J` a new line, `\\U+` a letter."""
    text = re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", text).replace("^", "^ ")
    return re.sub(r"%{2,}|%(?=<)", lambda run: "%%%" * len(run[0]), text)
