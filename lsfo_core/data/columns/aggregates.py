"""Find the rows for the world and its regions among those of countries, by their labels.

Sums cannot find them: regions overlap, and rates do not add up.
"""

import re
from collections.abc import Mapping
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from lsfo_core.base.arrays import Mask
from lsfo_core.data.columns import numerals
from lsfo_core.data.columns.words import WORDS, plain_words, word_set
from lsfo_core.data.table import as_text

AGGREGATE = "stands for a group of the other rows"

_HEADERS, _COUNTRIES = word_set("aggregates", "headers"), word_set("aggregates", "countries")
_UNION = re.compile("|".join(WORDS["aggregates"]["unions"]))
_REGION = re.compile("|".join(WORDS["aggregates"]["regions"]))
_MOST_COLUMNS = 12
_MOST_LABELS = 1000  # the world has fewer countries
_GLANCE = 500


def find_aggregates(
    cells: pd.DataFrame, numbers: Mapping[str, NDArray[Any]], is_data: Mask
) -> dict[int, str]:
    """Return the rows that are labelled as a group of countries, each with the reason."""
    texts = (n for n in cells if n not in numbers or np.isnan(numbers[n][:_GLANCE]).all())
    for name in islice(texts, _MOST_COLUMNS):
        if _holds_countries(name, cells[name]):
            text = as_text(cells[name])
            if labels := _aggregate_labels(text):
                found = numerals.mask(pc.is_in(text, pa.array(labels, text.type)))
                return dict.fromkeys(np.flatnonzero(found & is_data).tolist(), AGGREGATE)
    return {}


def _holds_countries(name: str, cells: pd.Series) -> bool:
    if not _HEADERS.isdisjoint(plain_words(name)):
        return True
    glance = pc.unique(as_text(cells.iloc[:: len(cells) // _GLANCE + 1])).to_pylist()
    return len(_COUNTRIES.intersection(cell.strip().lower() for cell in glance)) >= 3


def _aggregate_labels(text: pa.Array) -> list[str]:
    tally = pc.value_counts(text)
    if len(tally) > _MOST_LABELS:
        return []
    counts = dict(zip(*(part.to_pylist() for part in tally.flatten()), strict=True))
    plain = {label: " ".join(plain_words(label)) for label in counts if label.strip()}
    unions = [label for label, words in plain.items() if _UNION.fullmatch(words)]
    regions = [label for label, words in plain.items() if _REGION.fullmatch(words)]
    members = [counts[label] for label in plain.keys() - {*unions, *regions}]
    if not (unions or len(regions) >= 3) or len(members) < max(3, len(unions) + len(regions)):
        return []
    # Statistics have about as many rows for each country. Orders or people by country do not.
    return unions + regions if 4 * np.median(members) >= max(members) else []
