"""Fitting the columns that were read to a schema that the user has given."""

import re

import pyarrow as pa
import pyarrow.compute as pc

TEXT_KEYS = ("#text", "#xml")


def _key(name: str, keys: list[str]) -> str | None:
    """Spark's own XML source calls an attribute `_name`, and the text `_VALUE`, and ignores case."""
    spellings = [name, *(TEXT_KEYS if name == "_VALUE" else ()), re.sub("^_", "@", name)]
    folded = {spelling.lower() for spelling in spellings}
    found = [spelling for spelling in spellings if spelling in keys][:1]
    found = found or [key for key in keys if key.lower() in folded]
    if len(found) > 1:
        raise ValueError(f"{name} may be {' or '.join(found)}; give it the case of one")
    return found[0] if found else None


def _is_in_inner_xml(name: str, members: dict[str, pa.Array]) -> bool:
    texts = [members[key] for key in TEXT_KEYS if key in members and pa.types.is_string(members[key].type)]
    tag = rf"<{re.escape(name)}[\s/>]"
    return any(pc.any(pc.match_substring_regex(text, tag, ignore_case=True)).as_py() for text in texts)


def _check_nulls(values: pa.Array, wanted: pa.Field, path: str) -> None:
    """Spark takes `NOT NULL` on trust, and its filters would then pass over the row."""
    if not wanted.nullable and values.null_count:
        raise ValueError(f"{path} is absent or empty, and the schema allows no null")


def _struct(values: pa.Array, wanted: pa.StructType, path: str) -> pa.Array:
    if pa.types.is_struct(values.type):
        members = dict(zip((field.name for field in values.type), values.flatten(), strict=True))
    elif pa.types.is_map(values.type):
        raise ValueError(f"{path} is a map, and the schema gives it a struct")
    else:
        members = {"#text": values}
    columns = []
    for field in wanted:
        key = _key(field.name, list(members))
        inner = f"{path}/{field.name}".removeprefix("/")
        if key is None and _is_in_inner_xml(field.name, members):
            raise ValueError(
                f"{inner} stands in mixed or nested content; read its parent as a string, or use `fields`"
            )
        columns.append(conform(members[key], field.type, inner) if key else pa.nulls(len(values), field.type))
        if not field.nullable:
            _check_nulls(columns[-1].filter(values.is_valid()), field, inner)
    return pa.StructArray.from_arrays(columns, fields=list(wanted), mask=values.is_null())


def _list(values: pa.Array, wanted: pa.ListType, path: str) -> pa.Array:
    if pa.types.is_list(values.type):
        offsets, items = values.offsets, values.values
    else:
        counts = pa.concat_arrays([pa.array([0], pa.int32()), values.is_valid().cast(pa.int32())])
        offsets, items = pc.cumulative_sum(counts), values.drop_null()
    items = conform(items, wanted.value_type, path)
    _check_nulls(items, wanted.value_field, path)
    return pa.ListArray.from_arrays(offsets, items, wanted)


def _map(maps: pa.Array, wanted: pa.MapType, path: str) -> pa.Array:
    keys, items = conform(maps.keys, wanted.key_type, path), conform(maps.items, wanted.item_type, path)
    _check_nulls(items, wanted.item_field, path)
    return pa.MapArray.from_arrays(maps.offsets, keys, items, wanted, mask=maps.is_null())


def _only_item(lists: pa.Array, path: str) -> pa.Array:
    lengths = pc.list_value_length(lists)
    if (pc.max(lengths).as_py() or 0) > 1:
        raise ValueError(f"{path} repeats, and the schema gives it no array")
    return lists.values.take(pc.if_else(pc.equal(lengths, 1), lists.offsets[:-1], None))


def _text(objects: pa.Array, path: str) -> pa.Array:
    keys = [field.name for field in objects.type]
    if any(not key.startswith(("@", "#")) for key in keys):
        raise ValueError(f"{path} has child elements, and the schema gives it no struct")
    texts = [values for key, values in zip(keys, objects.flatten(), strict=True) if key in TEXT_KEYS]
    return texts[0] if texts else pa.nulls(len(objects), pa.string())


def _as_arrow_reads(times: pa.Array, wanted: pa.TimestampType) -> pa.Array:
    """Arrow refuses digits past the microsecond, and a time without a zone, which is taken as UTC."""
    times = pc.replace_substring_regex(times, r"(\.\d{6})\d+", r"\1")
    if wanted.tz is None:
        return times
    times = pc.replace_substring_regex(times, r"^[\d-]{10}$", r"\0T00:00")
    return pc.replace_substring_regex(times, r"[T ][\d:.]+$", r"\0Z")


def _changed(values: pa.Array, cast: pa.Array) -> pa.Array | None:
    """Where Arrow's cast has changed a value: `0xFFFFFFFF` is -1, `1e40` infinite, 5 true."""
    is_text = pa.types.is_string(values.type)
    if pa.types.is_integer(cast.type) and is_text:
        return pc.and_(pc.less(cast, 0), pc.invert(pc.starts_with(values, "-")))
    if pa.types.is_decimal(cast.type):
        # Past 128 bits, digits wrap around.
        exact, read = (numbers.cast(pa.string()).cast(pa.float64()) for numbers in (values, cast))
        return pc.not_equal(exact, read)
    if pa.types.is_floating(cast.type):
        return pc.and_(pc.is_inf(cast), pc.match_substring_regex(values.cast(pa.string()), r"\d"))
    if pa.types.is_boolean(cast.type) and not is_text:
        return pc.not_equal(cast.cast(values.type), values)
    return None


def conform(values: pa.Array, wanted: pa.DataType, path: str = "") -> pa.Array:
    """What the schema does not name is left out, and what it names but cannot hold is an error."""
    if values.type == wanted:
        return values
    if pa.types.is_list(wanted):
        return _list(values, wanted, path)
    if pa.types.is_list(values.type):
        return conform(_only_item(values, path), wanted, path)
    if pa.types.is_struct(wanted):
        return _struct(values, wanted, path)
    if pa.types.is_struct(values.type):
        return conform(_text(values, path), wanted, path)
    if pa.types.is_map(values.type) and pa.types.is_map(wanted):
        return _map(values, wanted, path)
    is_number = pa.types.is_integer(values.type) or pa.types.is_floating(values.type)
    try:
        if is_number and pa.types.is_temporal(wanted) and values.null_count < len(values):
            raise pa.ArrowInvalid("a number has no unit of time")
        if is_number and pa.types.is_decimal(wanted):
            # From text, Arrow refuses to round.
            values = values.cast(pa.string())
        if pa.types.is_string(values.type) and not pa.types.is_large_string(wanted):
            values = pc.utf8_trim_whitespace(values)
            values = pc.if_else(pc.equal(values, ""), None, values)
            values = _as_arrow_reads(values, wanted) if pa.types.is_timestamp(wanted) else values
        cast = values.cast(wanted)
        if (changed := _changed(values, cast)) is not None and pc.any(changed).as_py():
            raise pa.ArrowInvalid(f"{values.filter(changed)[0]} is out of its range")
        return cast
    except pa.ArrowException as error:
        advice = "; `fields` reads more forms of dates" if pa.types.is_temporal(wanted) else ""
        raise ValueError(f"{path} does not fit {wanted}: {error}{advice}") from None
