// The first screen: kept projects, and the ways to begin another.

import { h } from "./dom.js";
import { actAtHome, session, upload } from "./session.js";
import { ask, button, card, downloadButton, picker } from "./widgets.js";
import { _, dayOrDate, moment } from "./words.js";

const enter = (id) => id && (location.hash = `#/${id}`);
let isOpening = false;

async function opening(work) {
  if (isOpening) return;
  isOpening = true;
  session.redraw();
  enter(await work());
  isOpening = false;
  session.redraw();
}

export const openFiles = (files) => opening(async () => (await upload(files, true))?.project);

const examples = () => ({
  "railway-18km": [
    _("Railway, 18 km: start here"),
    _("Adits anywhere along the line. Made-up data."),
  ],
  "fixed-sites": [_("Fixed adit sites, 21 km"), _("A choice among surveyed sites. Made-up data.")],
  replan: [_("Works under way, 17 km"), _("Readings, a forecast and a re-plan. Made-up data.")],
  "uncertain-18km": [
    _("Uncertain ground, 18 km"),
    _("On time with a stated confidence. Made-up data."),
  ],
  machines: [_("Boring machines, 24 km"), _("Delivery, set-up and barred ground. Made-up data.")],
  "few-crews": [_("Few crews, 19 km"), _("Crews move from face to face. Made-up data.")],
  pilot: [_("Pilot tunnel, 14 km"), _("Faces opened from cross passages. Made-up data.")],
  "pilot-shared": [_("Shared pilot, 14 km"), _("Faces take turns in the pilot. Made-up data.")],
  "all-together": [
    _("Everything at once, 32 km"),
    _("Machines, few crews and a pilot. Made-up data."),
  ],
  "base-57km": [_("Base tunnel, 57 km"), _("A large case. Made-up data.")],
  laerdal: [_("Lærdal"), _("Published lengths, with made-up prices.")],
  ceneri: [_("Ceneri"), _("Published lengths, with made-up prices.")],
  sandoy: [_("Sandoy"), _("Published readings to forecast from. Made-up prices.")],
});

export function homeScreen() {
  const { projects, folder } = session.home;
  return h(
    "div.home",
    { class: isOpening && "old" },
    h("h2.title", {}, _("Plan a long tunnel")),
    h(
      "p.lead",
      {},
      _(
        "Choose its adits, faces and crews for the least cost within a deadline, and follow it month by month.",
      ),
    ),
    projects.length > 0 && card(_("Your projects"), h("ul.projects", {}, projects.map(kept))),
    h("div.columns.start", {}, beginning(), exampleCard()),
    h(
      "p.muted",
      {},
      _(
        "Every change is saved at once, in {folder}. Nothing leaves this computer, and your own files are never changed.",
        { folder },
      ),
    ),
  );
}

function kept(project) {
  const { id, problem } = project;
  const name = project.name || _("Unnamed project");
  const facts =
    problem ??
    [
      _("Saved {time}", { time: moment(project.saved) }),
      project.plans > 0 && _("Plans: {count}", { count: project.plans }),
      project.status_day != null &&
        _("Last forecast as of {date}", {
          date: dayOrDate(project.start_date, project.status_day),
        }),
    ]
      .filter(Boolean)
      .join(" · ");
  const named = (what, title, given, yes) => async () => {
    const answer = await ask({ title, name: given, yes });
    if (answer) actAtHome(what, { project: id, name: answer });
  };
  const remove = async () => {
    const text = _(
      "Its tables, plans and forecasts leave this list. Its file is moved to the folder “deleted”.",
    );
    const title = _("Delete “{name}”?", { name });
    if (await ask({ title, text, yes: _("Delete"), look: "danger" }))
      actAtHome("delete", { project: id });
  };
  const look = "quiet";
  return h(
    "li",
    { key: id },
    h(
      "a",
      { href: `#/${id}` },
      h("strong", {}, name),
      h("small", { class: problem && "bad" }, facts),
    ),
    !problem && [
      button(
        `copy-${id}`,
        _("Copy"),
        named("copy", _("Name the copy"), _("{name} (copy)", { name }), _("Copy")),
        { look },
      ),
      button(
        `rename-${id}`,
        _("Rename"),
        named("rename", _("Rename the project"), name, _("Rename")),
        { look },
      ),
    ],
    button(`delete-${id}`, _("Delete"), remove, { look }),
  );
}

function beginning() {
  const create = async () => {
    const name = await ask({
      title: _("Name the project"),
      name: _("My tunnel"),
      yes: _("Create"),
    });
    if (name) opening(() => actAtHome("create", { name }));
  };
  return card(
    _("Begin a project"),
    h(
      "div.drop",
      {},
      h(
        "p",
        {},
        _("Drop a workbook here, all of your CSV files together, or an exported project."),
      ),
      picker("open", _("Choose files…"), openFiles, "primary"),
    ),
    h("p", {}, _("No files yet? Type or paste the tables here, or fill in the starter workbook.")),
    h(
      "div.row",
      {},
      button("create", _("Start from nothing"), create),
      downloadButton("starter", _("Download the starter"), "starter"),
    ),
  );
}

function exampleCard() {
  const [known, offered] = [examples(), session.home.examples];
  const names = [...new Set([...Object.keys(known), ...Object.keys(offered)])];
  const one = (name) => {
    const [title, about] = known[name] ?? [name, offered[name]];
    const label = [h("strong", {}, title), h("small", {}, about)];
    return button(`example-${name}`, label, () => opening(() => actAtHome("example", { name })));
  };
  return card(
    _("Or try an example"),
    h("div.examples", {}, names.filter((name) => name in offered).map(one)),
  );
}
