"""Works something out once for an object, and forgets it with that object."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def remembered(function: Function) -> Function:
    """The first argument keeps the results, by the other arguments. Nobody may change a result."""

    @functools.wraps(function)
    def recall(owner: Any, *arguments: Any) -> Any:
        try:
            return owner._remembered[function, arguments]
        except (AttributeError, KeyError):
            pass
        result = vars(owner).setdefault("_remembered", {})[function, arguments] = function(owner, *arguments)
        return result

    return cast(Function, recall)
