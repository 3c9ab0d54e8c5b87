"""Kernels take a NamedTuple of arrays by reference, as a bundle.

Numba passes a tuple by value, with seven or more words for each array. A search's tuples hold dozens of arrays, so
every call of a step would take hundreds of arguments, and most of the time to compile it would go on those.
A kernel can read a bundle's fields by name and pass it on, but cannot index or unpack it.
"""

import hashlib
from typing import Any

from numba.core import cgutils, types
from numba.core.datamodel import models
from numba.core.imputils import lower_getattr_generic
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, register_model, unbox


class Bundle(types.Type):
    """A bundle points to a tuple in the frame of the wrapper that Python called, and so outlives every step."""

    def __init__(self, fields: Any) -> None:
        self.fields = fields
        # The name goes into each symbol, and the tuple's own spells out every record's fields.
        digest = hashlib.sha256(f"{fields.instance_class.__module__} {fields.fields} {fields}".encode()).hexdigest()
        super().__init__(f"{fields.instance_class.__name__}_{digest[:16]}")


def bundled(given: Any) -> Any:
    """Returns the type as which a kernel takes an argument from Python."""
    holds_arrays = isinstance(given, types.BaseNamedTuple) and any(
        isinstance(field, types.Array) or isinstance(bundled(field), Bundle) for field in given
    )
    return Bundle(given) if holds_arrays else given


def mark_unchanging(module: Any) -> None:
    """Tells LLVM that no store to an array changes a bundle, so that it may read the fields once, ahead of a loop."""
    for function in module.functions:
        for argument in function.args:
            if size := getattr(argument.type, "bundle_size", 0):
                argument.add_attribute("noalias")
                argument.attributes.dereferenceable = size
                argument.attributes.align = 8


@register_model(Bundle)
class _BundleModel(models.PrimitiveModel):
    def __init__(self, manager: Any, bundle: Bundle) -> None:
        fields = manager.lookup(bundle.fields).get_value_type()
        pointer = fields.as_pointer()
        pointer.bundle_size = fields.get_abi_size(cpu_target.target_context.target_data)
        super().__init__(manager, bundle, pointer)


@infer_getattr
class _BundleFields(AttributeTemplate):
    key = Bundle

    def generic_resolve(self, bundle: Bundle, name: str) -> Any:
        names = bundle.fields.fields
        return bundled(bundle.fields[names.index(name)]) if name in names else None


@lower_getattr_generic(Bundle)
def _read_field(context: Any, builder: Any, bundle: Bundle, pointer: Any, name: str) -> Any:
    index = bundle.fields.fields.index(name)
    field = cgutils.gep_inbounds(builder, pointer, 0, index)
    return field if isinstance(bundled(bundle.fields[index]), Bundle) else builder.load(field)


@unbox(Bundle)
def _unbox(bundle: Bundle, given: Any, unboxer: Any) -> Any:
    native = unboxer.unbox(bundle.fields, given)
    return NativeValue(cgutils.alloca_once_value(unboxer.builder, native.value), native.is_error, native.cleanup)
