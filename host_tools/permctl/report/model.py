"""What a report is made of, whatever it is set as.

Labels, headers, captions and a `Text`'s words are ours, and may hold subscripts: `k_{20}`.
Values and cells may be a user's, and are always set exactly as they are.
"""

from dataclasses import dataclass, field

from permctl.archive.signing import Scope
from permctl.archive.types import Issue, Lab

Pair = tuple[str, str]


@dataclass(frozen=True)
class Options:
    paper: str = "a4"  # or letter
    units: str = ""  # a key of UNITS; by default the test's own
    void_ratio: float | None = None  # to estimate k at
    lab: str = ""
    client: str = ""
    technician: str = ""
    computed_by: str = ""
    checked_by: str = ""
    remarks: str = ""
    density_units: str = ""  # one of DENSITY_UNITS; by default pcf with ft/day. With pcf come inches and psi


@dataclass(frozen=True)
class Printed:
    """What an earlier issue was set with."""

    options: Options
    lab: dict[str, str]


@dataclass(frozen=True)
class Job:
    """What a report says that its tests do not."""

    options: Options
    lab: Lab
    issue: Issue | None  # None for a draft
    ids: list[str]  # of all its tests
    scope: Scope | None = None  # of a summary
    replaces: Issue | None = None
    before: Printed | None = None  # of the revision that it replaces
    is_copy: bool = False  # a draft of what stands signed


@dataclass
class Facts:
    pairs: list[Pair]  # two to a line
    wide: list[Pair] = field(default_factory=list)  # below them, each on a line of its own
    kind: str = "facts"


@dataclass
class Table:
    header: list[str]
    rows: list[list[str]]  # a cell's lines after its first are set in grey
    align: str  # a letter a column: l, r, or w for words that take the room left over
    muted: list[int] = field(default_factory=list)  # rows that do not count
    tones: list[str] = field(default_factory=list)  # a `Conformity.meets` for each row's last cell
    kind: str = "table"


@dataclass
class Text:
    words: str
    lead: str = ""  # in bold, before them
    small: bool = False
    tone: str = ""  # sets it in a coloured box: simulated, warning or notice
    kind: str = "text"


@dataclass
class Plot:
    svg: str
    caption: str
    wide: bool = False  # across the page


@dataclass
class Plots:
    plots: list[Plot]
    kind: str = "plots"


@dataclass
class Headline:
    status: str
    verdict: str
    label: str
    value: str
    lines: list[str]
    kind: str = "headline"


@dataclass
class Conformity:
    """Whether the soil meets its specification. Only this is ever green."""

    meets: str  # yes, no, too_close or unjudged
    words: str
    rule: str
    kind: str = "conformity"


Block = Facts | Table | Text | Plots | Headline | Conformity


@dataclass
class Section:
    title: str
    blocks: list[Block]
    whole: bool = True  # kept on one page


@dataclass
class Sheet:
    """The pages of one test, or of one series of tests."""

    name: str
    title: str
    simulated: bool
    front: list[Section]  # what a client needs; the signatures follow it
    signatures: list[Pair]
    details: list[Section]  # these begin a new page


@dataclass
class Letterhead:
    name: str
    lines: list[str]
    logo: str  # as SVG of the size that it is printed at, or nothing


@dataclass
class Report:
    lab: Letterhead
    mark: str  # on every page: the report's number and revision, or that it is a draft
    signed: bool
    sheets: list[Sheet]
    paper: str
    footer: str
