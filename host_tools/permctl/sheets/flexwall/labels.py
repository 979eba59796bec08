"""What labels mean on a flexible-wall form, where "final" is consolidated and a pipette is no standpipe."""

import re
from dataclasses import replace

from permctl.quantities.units import FACTORS
from permctl.sheets.columns import ASIDE, FLEXIBLE, dimension_of
from permctl.sheets.language.labels import Labels, splits, unit_in
from permctl.sheets.language.meaning import Meaning
from permctl.sheets.language.wordings import rules_of
from permctl.sheets.language.words import fold

# Phrases that the common vocabulary lacks or takes otherwise, and the ideas that they stand for here.
_PHRASES = [
    (re.compile(rf"\b(?:{pattern})\b"), idea)
    for pattern, idea in (
        (r"^a ?in", "area inlet"),
        (r"^a ?out", "area outlet"),
        (r"^in|(?<= )in(?= *$| reading| level)", "inlet"),
        (r"(?:before|pre) ?consolidation", "initial"),
        (r"(?:(?:after|post|during|end of) )?consol(?:idat(?:ed|ion))?|as tested", "consolidated"),
        (r"mercury|hg", "mercury"),
        (r"annul(?:us|ar)|^ra", "annulus"),
        (r"equilibrium|^req", "equilibrium"),
        (r"^rp", "mercury"),
        (
            r"(?:skempton(?: ?'?s)? )?(?:pore (?:water )?pressure )?(?:coefficient |parameter )?b(?: check)?",
            "b",
        ),
        (r"specifi(?:ed|cation)|spec|require(?:d|ment)|allow(?:ed|able)|limit", "specified"),
        (r"min(?:imum)?(?= .*\b(?:k|perm|cond))|(?<=k )min(?:imum)?", "least"),
        (r"accuracy|tolerance", "accuracy"),
        (r"graduations?|divisions?|resolution|readability", "graduation"),
        (r"bias|driving|gradient(?= pressure)", "difference"),
        (r"pump(?:ed|ing)?", "flow"),
        (r"ga(?:u)?ges?|transducers?|regulators?|pore|cap|pedestal|platen|side|line|achieved", ""),
        (r"(?<=[a-z] )end(?= pressure)", ""),
        (r"[qv] ?in", "inlet"),
        (r"[qv] ?out", "outlet"),
    )
]
_IN, _OUT, _TUBE = "inlet/lower", "outlet/upper", "standpipe/tube"
_SOIL = "specimen/sample/soil average"
_FLOW = "flow volume amount water"
_SCALE = f"{_FLOW} reading level height head {_TUBE} initial final"
_WORDINGS = [
    ("b_value", "b", "final pressure ratio preparing saturated"),
    ("k_max", "k largest/specified", "largest specified project"),
    ("k_max", "specified", "largest project"),
    ("k_min", "k least", "specified project"),
    ("final_length", "length/height final/consolidated", f"{_SOIL} final consolidated length height"),
    ("final_diameter", "diameter final/consolidated", f"{_SOIL} final consolidated"),
    ("final_area", "area final/consolidated", f"{_SOIL} final consolidated"),
    ("length", "length/height", f"{_SOIL} initial"),
    ("diameter", "diameter", f"{_SOIL} initial"),
    ("volume_change", "volume difference consolidated", _SOIL),
    (ASIDE, "volume specimen/sample/soil/consolidated", "initial final"),
    ("gauge_accuracy", "accuracy", "pressure"),
    ("graduation", "graduation", f"{_TUBE} volume"),
    ("level_graduation", "graduation", f"{_TUBE} level balance"),
    ("annulus_area", "area annulus", "mercury"),
    ("inflow_area", f"area {_IN}", f"{_TUBE} flow"),
    ("outflow_area", f"area {_OUT}", f"{_TUBE} flow"),
    ("pipette_area", f"area {_TUBE}", f"mercury capillary {_IN} {_OUT} flow plus"),
    ("inflow_area", f"{_IN} {_TUBE}", "flow ratio other"),  # in ml/cm
    ("outflow_area", f"{_OUT} {_TUBE}", "flow ratio other"),
    ("inflow_diameter", f"diameter/id {_IN}", f"{_TUBE} flow diameter"),
    ("outflow_diameter", f"diameter/id {_OUT}", f"{_TUBE} flow diameter"),
    ("pipette_diameter", f"diameter/id {_TUBE}", "mercury capillary diameter"),
    (ASIDE, "pressure corrected/consolidated", "corrected consolidated cell average largest least statistic"),
    (ASIDE, f"cell {_TUBE}/reading/level", f"{_SCALE} difference"),  # the cell's own burette
    ("chamber", "cell", "pressure applied total"),
    (ASIDE, "cell", "water volume difference"),
    (ASIDE, "temperature correction", "ratio"),
    (ASIDE, "inlet outlet", "flow ratio"),
    ("back_pressure", "pressure specimen/sample", ""),
    ("back_pressure", "back", "pressure applied total final preparing"),
    ("inlet_pressure", _IN, f"pressure flow water back applied {_TUBE} air"),
    ("outlet_pressure", _OUT, f"pressure flow water back applied {_TUBE} air"),
    ("pressure_difference", "difference", f"pressure head applied {_SOIL}"),
    ("equilibrium", "equilibrium", f"mercury {_SCALE}"),
    ("annulus", "annulus", f"mercury {_SCALE}"),
    ("mercury_head", "mercury difference/head", "difference head level height"),
    ("pipette", "mercury", _SCALE),
    ("level_difference", "difference level", f"water {_TUBE}"),
    ("head", "head total", "difference water"),
    ("head", "pressure head", "total applied water"),
    ("cumulative_inflow", f"{_IN} cumulative/total", f"{_FLOW} cumulative total"),
    ("cumulative_outflow", f"{_OUT} cumulative/total", f"{_FLOW} cumulative total"),
    ("inflow", f"{_IN} difference/interval", f"{_SCALE} difference interval"),
    ("outflow", f"{_OUT} difference/interval", f"{_SCALE} difference interval"),
    (ASIDE, f"{_IN}/{_OUT} difference/interval", f"{_SCALE} {_IN} {_OUT} difference interval"),
    ("burette_in", f"{_IN} {_TUBE}/reading/level/initial/final", _SCALE),
    ("burette_out", f"{_OUT} {_TUBE}/reading/level/initial/final", _SCALE),
    ("inflow", _IN, _FLOW),
    ("outflow", _OUT, _FLOW),
    ("level_in", _IN, _SCALE),
    ("level_out", _OUT, _SCALE),
    ("pipette", _TUBE, "reading level height initial final"),
    ("flow_rate", "flow/rate", f"{_FLOW} rate {_IN} applied"),
]
_RULES = rules_of(_WORDINGS)
_OWN_NAMES = {name.replace("_", ""): name for name in FLEXIBLE}
_ALSO = {("percent", "b_value")}
_PAIRED = ("burette_in", "burette_out", "level_in", "level_out", "pipette", "annulus")


class FlexibleLabels(Labels):
    def _read(self, label: str) -> Meaning:
        text, common = " ".join(label.split()).strip(" :="), super()._read(label)
        if re.fullmatch(r"(type of )?permeant( (liquid|fluid|water|type|used))?", text, re.I):
            return Meaning("permeant")
        parted = [(name, found) for name, unit in splits(text) if (found := unit_in(unit))]
        for name_text, (dimension, unit) in [*parted, (text, ("", ""))]:
            exact = "_" in text and text.islower()
            if name := _OWN_NAMES.get(re.sub(r"[\s_-]", "", name_text.lower())):
                wanted = dimension_of(name)
                if dimension == wanted or (not dimension and (wanted not in FACTORS or exact)):
                    return Meaning(name, unit or None, dimension, exact=exact)
            ideas = self._ideas(name_text)
            if name := _name_for(ideas, dimension):
                name = f"start_{name}" if name in _PAIRED and "initial" in ideas else name
                is_known = name == common.name and unit == (common.unit or "") and not common.unread
                if is_known and not ideas & {"upper", "lower"}:
                    return common
                unit = "" if (dimension, name) in _ALSO else unit
                return Meaning(
                    name, unit or None, dimension if unit else "", ideas, scale=common.scale, exact=exact
                )
            if dimension and common.unit:
                break
        is_a_result = common.dimension == "speed" and "k" in common.ideas and common.name in ("", ASIDE, "k")
        return replace(common, name="k", unread=()) if is_a_result else common

    def _ideas(self, text: str) -> frozenset[str]:
        """None at all if a word is not understood."""
        text, found = fold(text).replace("_", " ").replace("-", " ").strip(), set[str]()
        for pattern, idea in _PHRASES:
            text, count = pattern.subn(" ", text)
            found.update(idea.split() if count else ())
        words = self.vocabulary.words(text)
        symbols = {"k" if symbol == "k" else "" for symbol in words.symbols}
        is_whole = not words.unknown and not words.numbers and len(words.symbols) < 2
        return frozenset({*found, *words.ideas, *symbols} - {""}) if is_whole else frozenset()


def _name_for(ideas: frozenset[str], dimension: str) -> str:
    """With no unit, a label is known only if its words alone tell which quantity it is."""
    names = [name for name, needs, allowed in _RULES if ideas <= allowed and all(ideas & n for n in needs)]
    if dimension:
        fits = (n for n in names if n == ASIDE or dimension_of(n) == dimension or (dimension, n) in _ALSO)
        return next(fits, "")
    is_plain = ideas & {"b", "k", "pressure", "area", "diameter", "length", "standpipe", "level", "mercury"}
    if names[:1] == [ASIDE] and ideas & {"correction", "outlet"}:
        return ASIDE
    if "pressure" not in ideas:
        names = [name for name in names if dimension_of(name) != "pressure"]
    if "area" not in ideas:
        names = [name for name in names if dimension_of(name) != "area"]
    return names[0] if names and is_plain and ideas != {"standpipe"} else ""
