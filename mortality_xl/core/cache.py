"""A bounded cache keyed by the content of the arguments."""

import hashlib
import pickle
from collections import OrderedDict
from collections.abc import Callable
from functools import wraps
from threading import Lock
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


def cached_by_content(size: int) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Keep the `size` most recently used results of a pure function. They must be immutable."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        results: OrderedDict[bytes, R] = OrderedDict()
        lock = Lock()

        @wraps(function)
        def cached(*args: P.args, **kwargs: P.kwargs) -> R:
            # Unlike hash(), a pickle covers arrays and tells TRUE from 1.
            key = hashlib.sha256(pickle.dumps((args, kwargs), protocol=5)).digest()
            with lock:
                if key in results:
                    results.move_to_end(key)
                    return results[key]
            result = function(*args, **kwargs)
            with lock:
                results[key] = result
                if len(results) > size:
                    results.popitem(last=False)
            return result

        return cached

    return decorate
