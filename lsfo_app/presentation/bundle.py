"""Join JavaScript modules into the single one that a Streamlit component takes."""

import re
from pathlib import Path

_IMPORT = re.compile(r'^import \{[^}]*\} from "([\w./]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export (?!default)", re.MULTILINE)


def bundle(entry: Path) -> str:
    """Return a module after all that it imports.

    The files then share one scope, so top-level names must be unique among them.
    """
    seen: set[Path] = set()

    def joined(path: Path) -> str:
        if path in seen:
            return ""
        seen.add(path)
        source = path.read_text(encoding="utf-8")
        needed = [joined((path.parent / name).resolve()) for name in _IMPORT.findall(source)]
        return "".join(needed) + _EXPORT.sub("", _IMPORT.sub("", source))

    return joined(entry.resolve())
