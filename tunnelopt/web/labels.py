"""A planner's words for the project's keys, tables and columns. One with none shows its name."""

from typing import NamedTuple

from tunnelopt.messages import _


class Label(NamedTuple):
    name: str
    help: str = ""


def of_key(key: str) -> Label:
    end, _dot, inner = key.removeprefix("portals.").partition(".")
    if key.startswith("portals.") and inner in PORTAL and end in WORDS:
        name = _("{portal}: {setting}", portal=WORDS[end], setting=PORTAL[inner].name)
        return Label(name, PORTAL[inner].help)
    if key.startswith("confirmed."):
        return Label(_("{table}: figures confirmed as right", table=of_table(inner).name))
    return KEYS.get(key, Label(key))


def of_table(table: str) -> Label:
    return TABLES.get(table, Label(table))


def of_column(table: str, column: str) -> Label:
    return COLUMNS.get(f"{table}.{column}") or COLUMNS.get(column, Label(column))


DAY_OR_DATE = _("A day number, or a date such as 2027-03-01.")
WORDS = {
    "entrance": _("Entrance"),
    "exit": _("Exit"),
    "forward": _("towards the exit"),
    "backward": _("towards the entrance"),
    "both": _("both ways"),
    "yes": _("yes"),
    "no": _("no"),
    "behind_face": _("behind each face"),
    "after_face": _("after each face"),
    "after_all": _("after everything above"),
}
TERMS = {"entrance": _("entrance"), "exit": _("exit"), "barred": _("barred")}
"""Words that a cell may hold in place of a name or a number."""
KEYS = {
    "name": Label(_("Project name")),
    "currency": Label(_("Currency"), _("A label. Nothing is converted.")),
    "start_date": Label(_("Start date"), _("The date of day 0.")),
    "deadline_days": Label(
        _("Deadline (days)"), _("With none, the cheapest plan may take any time.")
    ),
    "deadline_date": Label(_("Deadline (date)"), _("In place of a number of days.")),
    "as_of": Label(_("Status date"), _("If empty, the day of the latest reading.")),
    "learn": Label(_("Plan at the learned paces"), _("Those that the readings show.")),
    "indirect_cost_per_day": Label(_("Overhead per day"), _("Paid until the end.")),
    "max_adits": Label(_("Most adits")),
    "unit_length_m": Label(_("Unit length (m)"), _("The grid on which the search begins.")),
    "finishing_days": Label(_("Finishing (days)"), _("After all other work.")),
    "max_drive_m": Label(_("Longest drive (m)"), _("The ventilation or haulage limit of a face.")),
    "start_chainage": Label(_("First chainage"), _("For ground that is given by lengths alone.")),
    "station_length": Label(_("Station length"), _("For chainages in stations, such as 100 ft.")),
    "other_lines": Label(_("Other lines"), _("By prefix, the metres to add for the main line.")),
    "tubes": Label(_("Tubes"), _("For twin tubes, their names, such as: left; right.")),
    "tube_lag_days": Label(_("Lag between tubes (days)")),
    "ruled_out": Label(_("Adits ruled out")),
    "required": Label(_("Adits that must be used")),
    "crews": Label(_("Crews of each mode"), _("In place of the table's. 0 is one for every face.")),
    "rate_factor": Label(_("Factor on all rates"), _("0.9 is 10% slower.")),
    "delay_days": Label(_("Adits that are late (days)")),
    "days_per_month": Label(_("Days in a month"), _("For rates that are given by the month.")),
    "risk.confidence": Label(_("Confidence"), _("0.9 asks for a 90% chance of being on time.")),
    "risk.correlation": Label(_("Correlation of the ground"), _("From 0 to 1.")),
    "risk.samples": Label(_("Scenarios for the final figures")),
    "risk.search_samples": Label(_("Scenarios during the search")),
    "scenarios": Label(_("Named scenarios"), _("“Why this plan” tries each of them.")),
    "solver.refine": Label(_("Refine plans off the grid")),
    "solver.seconds": Label(_("Time limit of a search (s)")),
    "solver.seed": Label(_("Random seed")),
    "solver": Label(_("Other search settings"), _("As in a project file's [solver] table.")),
    "terms": Label(_("Plug-in costs and limits"), _("As in a project file's [terms] table.")),
}
PORTAL = {
    "name": Label(_("local name"), _("What the readings call it.")),
    "usable": Label(_("faces may start here")),
    "ready_days": Label(_("days to build")),
    "cost": Label(_("cost to build")),
    "max_drive_m": Label(_("longest drive (m)")),
    "not_before_day": Label(_("not begun before"), DAY_OR_DATE),
}
TABLES = {
    "ground": Label(_("Ground"), _("The rock grade of each stretch, from end to end.")),
    "rates": Label(_("Advance rates"), _("A row for each mode in each grade of the ground.")),
    "modes": Label(_("Modes and crews"), _("Each way of driving a face, and what its crew costs.")),
    "adits": Label(_("Adits"), _("Where adits could be built. The plan chooses among them.")),
    "uncertainty": Label(_("Uncertain rates"), _("How far each grade's rates may be out.")),
    "hazards": Label(_("Hazards"), _("Faults and inflows that may stop a face.")),
    "pilots": Label(_("Pilot tunnels"), _("Small tunnels that open faces through cross passages.")),
    "pilot_rates": Label(_("Pilot rates"), _("A pilot tunnel's rate and cost in each grade.")),
    "progress": Label(_("Readings"), _("Where each face stood, month by month.")),
    "breaks": Label(_("Chain breaks"), _("Where the chainage jumps.")),
    "calendar": Label(_("Stops and seasons"), _("Periods in which work stops or slows.")),
    "follow_on": Label(_("Follow-on works"), _("Lining, track and testing, each after the last.")),
    "plan": Label(_("Faces of a plan"), _("A face starts at an access, and may stop anywhere.")),
}
COLUMNS = {
    "remarks": Label(_("Remarks"), _("For your own use.")),
    "name": Label(_("Name")),
    "tube": Label(_("Tube"), _("Empty for every tube.")),
    "progress.tube": Label(_("Tube")),
    "plan.tube": Label(_("Tube")),
    "pilots.tube": Label(_("Tube"), _("Empty for the first tube.")),
    "from_m": Label(_("From chainage"), _("In metres, or as DK12+300.")),
    "to_m": Label(_("To chainage"), _("In metres, or as DK12+300.")),
    "adits.from_m": Label(_("Chainage"), _("Where it meets the tunnel.")),
    "adits.to_m": Label(_("End of a zone"), _("For a zone in which the plan chooses the site.")),
    "junction_m": Label(_("Junction")),
    "at_m": Label(_("Chainage")),
    "length_m": Label(_("Length (m)")),
    "grade": Label(_("Rock grade")),
    "revised_grade": Label(_("Revised grade")),
    "share": Label(_("Share")),
    "mode": Label(_("Mode")),
    "portal_m_per_day": Label(_("From a portal (m/day)"), _("Or the word barred.")),
    "adit_m_per_day": Label(_("From an adit (m/day)"), _("Or the word barred.")),
    "m_per_day": Label(_("Rate (m/day)")),
    "material_per_m": Label(_("Material per metre")),
    "min_faces": Label(_("From this many faces"), _("The prices apply to plans of so many faces.")),
    "labour_per_day": Label(_("Labour per day")),
    "equipment_per_day": Label(_("Equipment per day")),
    "mobilisation": Label(_("Mobilisation"), _("Paid once for each crew.")),
    "delivery_days": Label(_("Delivery (days)")),
    "ordered_day": Label(_("Ordered on"), DAY_OR_DATE),
    "setup_days": Label(_("Set-up (days)")),
    "crews": Label(_("Number of crews"), _("Empty for one at every face.")),
    "move_days": Label(_("Move (days)")),
    "move_cost": Label(_("Cost of a move")),
    "max_drive_m": Label(_("Longest drive (m)")),
    "accesses": Label(_("May start from"), _("Such as: portal; lateral. Empty for any access.")),
    "kind": Label(_("Kind"), _("Such as inclined, vertical or lateral.")),
    "ready_days": Label(_("Days to build")),
    "cost": Label(_("Cost")),
    "max_faces": Label(_("Most faces"), _("1 or 2.")),
    "rate_factor": Label(_("Rate factor"), _("0.9 is 10% slower.")),
    "direction": Label(_("Direction")),
    "begun_day": Label(_("Begun on"), DAY_OR_DATE),
    "not_before_day": Label(_("Not before"), DAY_OR_DATE),
    "faces_at_once": Label(_("Faces at once")),
    "adits.via": Label(_("Reached through"), _("The word tunnel, for a chamber in dug ground.")),
    "via": Label(_("Reached through"), _("The adit that it starts from.")),
    "low": Label(_("Least factor"), _("On the grade's rates, such as 0.7.")),
    "high": Label(_("Greatest factor"), _("On the grade's rates, such as 1.1.")),
    "probability": Label(_("Probability"), _("From 0 to 1.")),
    "low_days": Label(_("Least delay (days)")),
    "likely_days": Label(_("Likely delay (days)")),
    "high_days": Label(_("Most delay (days)")),
    "passage_every_m": Label(_("Passage spacing (m)")),
    "passage_days": Label(_("Days for a passage")),
    "passage_cost": Label(_("Cost of a passage")),
    "cost_per_m": Label(_("Cost per metre")),
    "day": Label(_("Read on"), DAY_OR_DATE),
    "date": Label(_("Date")),
    "face": Label(_("Face from"), _("A portal, an adit, a pilot, or the chainage where it began.")),
    "progress.from_m": Label(_("Began at")),
    "progress.at_m": Label(_("Stood at chainage")),
    "driven_m": Label(_("Metres to date")),
    "period_m": Label(_("Metres in the period")),
    "earlier_m": Label(_("Metres brought forward")),
    "metres": Label(_("Metres")),
    "back_m": Label(_("Chainage before the break")),
    "ahead_m": Label(_("Chainage after the break")),
    "equation": Label(_("Equation")),
    "from_day": Label(_("First day"), DAY_OR_DATE),
    "to_day": Label(_("Last day"), DAY_OR_DATE),
    "factor": Label(_("Share of the rate"), _("Empty or 0 is a stop, and 0.5 is half speed.")),
    "yearly": Label(_("Every year")),
    "access": Label(_("Applies to"), _("Such as: entrance; A3. Empty for all.")),
    "starts": Label(_("Starts")),
    "days": Label(_("Fixed days")),
    "lag_days": Label(_("Lag (days)")),
    "start_day": Label(_("Start day")),
}
