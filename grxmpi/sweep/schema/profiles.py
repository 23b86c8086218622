"""The keys of `profiles`, which the results declare."""

import functools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from grxmpi.model.keys import Key
from grxmpi.sweep import limits
from grxmpi.sweep.fields.declared import field_of
from grxmpi.sweep.fields.sections import ListOf, Section
from grxmpi.sweep.fields.setting import Field, Setting
from grxmpi.sweep.fields.text_fields import Text
from grxmpi.sweep.syntax.names import plain

if TYPE_CHECKING:
    from grxmpi.results.result import Result


@functools.cache
def results_with_keys() -> "list[type[Result]]":
    """The results need NumPy and the kernels, so they are loaded only once their keys are looked at."""
    from grxmpi.results.registry import RESULTS

    return [result for result in RESULTS if result.keys]


@functools.cache
def profile_keys() -> dict[str, Key]:
    return {name: key for result in results_with_keys() for name, key in result.keys.items()}


def names_in(entry: Setting) -> tuple[str, ...]:
    return (entry.value,) if isinstance(entry.value, str) else entry.value


class _Fields(Mapping[str, Field]):
    def __getitem__(self, name: str) -> Field:
        field = field_of(replace(profile_keys()[name], sweeps=False, optional=True))
        roles = next((result.roles for result in results_with_keys() if result.name == name), ())
        if not roles:
            return field
        assert isinstance(field, Text)
        parse, takes = plain if field.parse is str else field.parse, "two names" if roles[1:] else "its name"
        return ListOf(replace(field, parse=parse, takes=takes), limits.PAIRS)

    def __iter__(self) -> Iterator[str]:
        return iter(profile_keys())

    def __len__(self) -> int:
        return len(profile_keys())


PROFILES = Section(_Fields())
