"""The shop's own JSON format."""

from decimal import Decimal

from shopfloor.errors import InputError
from shopfloor.files import StrPath, write_text
from shopfloor.formats.json_text import SHOP_FORMAT, dump_object, open_envelope, parse_object
from shopfloor.shop import Shop


def parse_shop(text: str) -> Shop:
    document = parse_object(text, Decimal)
    if "operationid" in document:
        raise InputError("this is a bill of materials, not a shop in JSON", "Leave out --format.")
    if not document.keys() & {"format", "kind", "workstations", "orders"}:
        raise InputError("this JSON is not a shop", 'A shop has the fields "workstations" and "orders".')
    return Shop(**open_envelope(document, SHOP_FORMAT))


def write_problem(shop: Shop, path: StrPath) -> None:
    """Write a shop as JSON. Only the fields that were given are written, since a given cost factor has a meaning."""
    fields = shop.model_dump(exclude_unset=True, exclude_none=True)
    if shop.start:
        fields["start"] = shop.start.isoformat()
    write_text(path, dump_object({"format": SHOP_FORMAT, "kind": "shop", **fields}))
