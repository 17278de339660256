"""What a column's name hints at. A hint alone never decides: ``roles`` asks the values too."""

import re
from collections.abc import Sequence


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


KEYS = _set("id uid uuid guid key pk")
SERIALS = _set("index idx no nr num number row serial # unnamed nummer numero")
CODES = _set(
    """code cod codigo código codice cd fips fp geoid gisjoin zcta cbsa puma lsoa msoa sumlev naics
    sic nuts insee ags ibge stn wban"""
)
PHONES = _set("phone telephone tel fax mobile")
LONG_CODES = PHONES | _set("zip zipcode postcode postal plz ssn isbn ean upc sku npi")
THINGS = _set(
    """account acct agent application article batch bill block booking branch building card case
    claim client company contract county course cust customer dept department device district doc
    document emp employee event facility flight group hospital hotel house household hh invoice
    item job line loan location lot machine member model movie order org parcel part participant
    passenger patient person plot policy post prod product project rec record ref region reg
    respondent room route run sample school sensor seq session shop site state station store
    student subject supplier team ticket tract transaction trial trip unit user vehicle vendor
    ward well zone kunden artikel"""
)
AREAS = _set(
    """region division state county district ward zone tract province municipality borough
    precinct country station site store branch subject patient participant respondent"""
)
CLASSES = _set(
    """class pclass label target category cat type kind group cluster segment species variety
    cultivar sex gender race ethnicity status klasse classe clase"""
)
YEARS = _set("year yr yyyy jahr jaar année annee año ano anno år rok vintage fy")
DATES = _set("date datum timestamp datetime dt dob fecha")
MOMENTS = _set(
    """day time ts epoch when start end begin due expiry expires deadline since until from born
    birthday period month week at on login seen created updated modified joined opened closed
    started ended finished hired issued registered submitted received ordered shipped delivered
    posted published admitted discharged installed inspected founded signed approved completed
    resolved reported recorded sampled purchased booked cancelled expired renewed visited"""
)
_MEASURES = _set(
    """age amount area average avg balance cap cost count density depth distance duration gdp
    height income length mass mean median people percent pop population price rate ratio revenue
    salary score share size speed staff sum total value volume wage weight width earned owed billed
    charged employed unemployed insured vaccinated saved borrowed produced used debt dose hour
    minute second fee rent spend tax"""
)
_RELATIONS = _set("per of to in by")
_ENDINGS = ("number", "nummer", "index", "code", "date", "time", "year", "fips", "uuid", "num")
_SHORT_ENDINGS = ("key", "idx", "id", "no", "nr", "fp", "ce", "cd")
_ENDS_IN_ID = re.compile(
    r"(?:ac|[pmsr]a|^a|lip|[lq]u|sol|^gr|hybr|^b|[xnr]b|val|[^e]o|hum|cov|rap|^k|m|res|orch|aph"
    r"|[lf]or|ox|chlor|sulf)id"
)
_ORDINARY = _set("update candidate mandate validate turkey monkey hockey whiskey donkey jockey")


def words_of(name: str) -> list[str]:
    """Split CustomerID, customer_id, "Customer id" and customerid alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    words = re.findall(r"[^\W\d_]+|#", spaced.lower())
    if not words or words[-1] in CODES | LONG_CODES | DATES | _ORDINARY:
        return words
    for ending in (*_ENDINGS, *_SHORT_ENDINGS):
        stem = words[-1].removesuffix(ending)
        sure = ending in ("code", "date", "fips", "uuid", "year") and len(stem) > 2
        if stem != words[-1] and (sure or stem in THINGS | AREAS | MOMENTS | LONG_CODES):
            return [*words[:-1], stem, "code" if ending == "ce" else ending]
    return words


def may_end_in_id(word: str) -> bool:
    """Tell "parcelid" and "uniqueid" from "paid" and "lipid"."""
    return word.endswith("id") and not _ENDS_IN_ID.search(word[-7:] if len(word) > 7 else word)


def measures(words: Sequence[str]) -> bool:
    """Say whether a name speaks of a quantity: "phone_minutes", "lines of code", "income_index"."""
    plural = any(re.fullmatch(r".{2,}[^sui]s", word) for word in set(words) - _NOT_PLURAL)
    return plural or not (_MEASURES | _RELATIONS).isdisjoint(words)


def relates(words: Sequence[str]) -> bool:
    """Say whether the last word is not what the name is about: "rooms per district"."""
    return not _RELATIONS.isdisjoint(words[:-1]) or (len(words) > 1 and words[0] in _COUNTING)


_NOT_PLURAL = CODES | CLASSES | MOMENTS
_COUNTING = _set("n num number count total")
