"""Values that stand in the name of a file, a folder or a sheet, and in none of its cells."""

import re
from collections.abc import Sequence

import pyarrow as pa

_PLACEHOLDER = r"\{([A-Za-z_]\w*)\}"
_WILDCARDS = {"**/": "(?:.*/)?", "**": ".*", "*": "[^/]*?", "?": "[^/]"}


def as_glob(pattern: str) -> str:
    return re.sub(_PLACEHOLDER, "*", pattern)


def matched(pattern: str, name: str) -> dict[str, str] | None:
    """What stands in `name` for each placeholder, such as {asset_id}. None if the pattern does not fit it."""
    keys, parts = [], []
    for piece in re.split(r"(\{[A-Za-z_]\w*\}|\*\*/?|\*|\?|\[[^\]]+\])", pattern):
        if key := re.fullmatch(_PLACEHOLDER, piece):
            keys.append(key[1])
            parts.append("([^/]+?)")
        elif re.fullmatch(r"\[[!\w-]+\]", piece):
            parts.append(piece.replace("[!", "[^"))
        else:
            parts.append(_WILDCARDS.get(piece, re.escape(piece)))
    try:
        match = re.fullmatch("".join(parts), name, re.IGNORECASE)
    except re.error:  # a range that runs backward
        return None
    return match and dict(zip(keys, match.groups(), strict=True))


def partition_values(name: str) -> dict[str, str]:
    """Hive and Spark keep a column in folder names alone, as in orders/year=2024/part-0.parquet."""
    keys = [folder.partition("=")[0] for folder in name.split("/")[:-1] if "=" in folder]
    if not keys:
        return {}
    import pyarrow.dataset as ds

    partitioning = ds.HivePartitioning(pa.schema(dict.fromkeys(keys, pa.string())))
    found = ds.get_partition_keys(partitioning.parse(name))
    return {key: found.get(key) or "" for key in keys}


def pattern_for(names: Sequence[str], key: str) -> str:
    """One that fits all `names`, with a placeholder for the words in which they differ."""
    start = re.sub(r"[^\W_]*$", "", _common_start(names))
    start = start if re.search(r"(^|[/ _])$", start) else re.sub(r"[^/ _]*$", "", start)  # "FL-" belongs to FL-01
    end = re.sub(r"^[^\W_]*", "", _common_start([name[len(start) :][::-1] for name in names])[::-1])
    return f"{start}{{{key}}}{end}"


def patterns_for(names: Sequence[str], key: str) -> list[str]:
    """That one, and another where letters that all share may be no part of the value: van101.csv."""
    pattern = pattern_for(names, key)
    start, _, end = pattern.partition(f"{{{key}}}")
    letters = re.sub(r"[0-9].*", "", _common_start([name[len(start) :] for name in names]))
    return list(dict.fromkeys([pattern, f"{start}{letters}{{{key}}}{end}"]))


def _common_start(texts: Sequence[str]) -> str:
    first, last = min(texts), max(texts)
    return first[: next((at for at, letter in enumerate(first) if letter != last[at]), len(first))]
