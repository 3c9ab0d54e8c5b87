"""This module defines the base of the validated models: it turns pydantic's findings into one InputError that speaks of
ids.
"""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from shopfloor.errors import InputError
from shopfloor.wording import show, suggest


class Record(BaseModel):
    """This is a frozen model that refuses unknown fields."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    noun: ClassVar[str] = ""
    """This is what messages call a record of this kind; empty for a whole document."""
    named_by: ClassVar[str] = "id"

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise self._explain(error, fields) from None

    @classmethod
    def model_validate(cls, obj: Any, **options: Any) -> Self:
        try:
            return super().model_validate(obj, **options)
        except ValidationError as error:
            raise cls._problem(error.errors()[0]) from None

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Return a copy with some fields changed. Unlike pydantic's own, it is validated."""
        copy = super().model_copy(deep=deep)
        if not update:
            return copy
        return type(self)(**{name: getattr(copy, name) for name in self.model_fields_set} | dict(update))

    @classmethod
    def _explain(cls, error: ValidationError, fields: Mapping[str, Any]) -> InputError:
        # A misspelt field also shows as a missing one, and the misspelling is the more useful finding.
        finding = min(error.errors(include_url=False), key=lambda found: found["type"] != "extra_forbidden")
        path = finding["loc"]
        problem = cls._problem(finding)
        name = fields.get(cls.named_by)
        place = [f"{cls.noun} {show(name)}"] if cls.noun and isinstance(name, str | int) and name != "" else []
        if len(path) > 1 and not problem.place.startswith(f"{str(path[0]).removesuffix('s')} "):
            place.append(f"entry {int(path[1]) + 1} of {show(path[0])}")  # it has no id to go by
        elif len(path) == 1 and finding["type"] not in ("missing", "extra_forbidden", "invalid_key", "string_unicode"):
            place.append(f"field {show(path[0])}")
        return InputError(problem.cause, problem.cure, place=", ".join(filter(None, [*place, problem.place])))

    @classmethod
    def _problem(cls, finding: Mapping[str, Any]) -> InputError:
        if isinstance(inner := finding.get("ctx", {}).get("error"), InputError):
            return inner
        field = str(finding["loc"][0]) if finding["loc"] else ""
        match finding["type"]:
            case "extra_forbidden":
                return InputError(f"unknown field {show(field)}", suggest(field, cls.model_fields))
            case "missing" if len(finding["loc"]) == 1:
                return InputError(f"the field {show(field)} is missing", "Add it.")
            case "tuple_type":
                return InputError(f"{show(finding['input'])} is not a list", "Write the entries between [ and ].")
            case "model_type" | "dict_type":
                return InputError(f"{show(finding['input'])} is not an object", "Write its fields between { and }.")
        return InputError(finding["msg"][0].lower() + finding["msg"][1:], "Correct the value.")
