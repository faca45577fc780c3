"""The parts of primop-python that are best said in Python.

It runs at the first install, so modules that are slow to load are imported where they are used.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    import asyncio
    import inspect
    from collections.abc import Awaitable, Callable, Generator
    from typing import Any, NoReturn, Protocol

    class Call(Protocol):
        """A callback that an async builtin awaits."""

        def run(self) -> object: ...
        def succeed(self, result: object) -> None: ...
        def fail(self, error: BaseException) -> None: ...

    class Task(Protocol):
        """A running async builtin."""

        def advance(self, wake: Callable[[], None]) -> tuple[str, Any]: ...
        def close(self) -> None: ...


class BadIndex(IndexError, ValueError):
    """An object refused an index."""


class BadKey(KeyError, ValueError):
    """An object refused a key."""

    def __str__(self) -> str:
        # A `KeyError` would quote the message, as if that were the key.
        return BaseException.__str__(self)


class Computed:
    """A constant or static getter of a class, which is made anew for each reader."""

    def __init__(self, make: Callable[[], object]) -> None:
        self.make = make
        self.__doc__ = make.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> object:
        return self.make()


class Both:
    """A name that means one thing on a class and another on its instances."""

    def __init__(self, static: Any, member: Any) -> None:
        self.static = static
        self.member = member

    def __get__(self, instance: object, owner: type | None = None) -> object:
        if instance is not None:
            return self.member.__get__(instance, owner)
        if isinstance(self.static, (Computed, staticmethod)):
            return self.static.__get__(None, owner)
        return self.static

    def __set__(self, instance: object, value: object) -> None:
        self.member.__set__(instance, value)


def add_computed(names: dict[str, Any], name: str, make: Callable[[], object]) -> None:
    """Gives a module a name whose value is made anew for each reader."""
    names.pop(name, None)
    if "__computed__" not in names:
        computed: dict[str, Callable[[], object]] = {}
        earlier = names.get("__getattr__")

        def read(wanted: str) -> object:
            if wanted in computed:
                return computed[wanted]()
            if earlier is not None:
                return earlier(wanted)
            raise AttributeError(f"module {names['__name__']!r} has no attribute {wanted!r}")

        names.update(__computed__=computed, __getattr__=read)
        names.setdefault("__dir__", lambda: [*names, *computed])
    names["__computed__"][name] = make


@staticmethod  # type: ignore[misc]
def refuse_new(cls: type, /, *args: object, **kwargs: object) -> NoReturn:
    raise TypeError(f"cannot create {cls.__name__!r} instances")


def copy_attributes(old: object, new: object, memo: dict[int, object] | None) -> None:
    """Copies what a script's subclass has added: in depth if there is a `memo`."""
    import copy

    slots: list[str] = __import__("copyreg")._slotnames(type(old))
    state = {name: getattr(old, name) for name in slots if hasattr(old, name)}
    state.update(getattr(old, "__dict__", {}))
    if memo is not None:
        memo[id(old)] = new
        state = copy.deepcopy(state, memo)
    for name, value in state.items():
        object.__setattr__(new, name, value)


def is_stored(value: object) -> bool:
    """Whether a variable of the calling code holds `value`, itself or a few steps away.

    Counting references would not tell, since newer Pythons count none for a local in use.
    """
    import gc
    import sys
    from types import FunctionType, ModuleType

    caller = sys._getframe(1)
    layer: list[object] = [*caller.f_locals.values(), *caller.f_globals.values()]
    seen: set[int] = set()
    for _ in range(5):
        if any(item is value for item in layer):
            return True
        # These lead to the whole program.
        holders = {
            id(it): it for it in layer if not isinstance(it, (type, FunctionType, ModuleType))
        }
        layer = gc.get_referents(*(it for key, it in holders.items() if key not in seen))
        seen.update(holders)
    return False


def signature(params: list[tuple[str, str, list[object]]]) -> inspect.Signature:
    """Each parameter is a name, a kind, and a list that holds its default if it has one."""
    from inspect import Parameter, Signature

    made = [
        Parameter(name, getattr(Parameter, kind), default=(*default, Parameter.empty)[0])
        for name, kind, default in params
    ]
    return Signature(sorted(made, key=lambda param: param.kind))


class Running:
    """The coroutine of an async builtin.

    One written in Python would keep its task if it were cancelled before its first step.
    """

    def __init__(self, task: Task, name: str) -> None:
        self._task = task
        self._steps = drive(task)
        self.__qualname__ = self._steps.__qualname__ = name  # type: ignore[attr-defined]

    def __await__(self) -> Generator[Any, None, object]:
        return self._steps.__await__()

    def send(self, value: None) -> object:
        return self._steps.send(value)

    def throw(self, *exception: Any) -> object:
        try:
            return self._steps.throw(*exception)
        finally:
            self._task.close()

    def close(self) -> None:
        self._steps.close()
        self._task.close()


async def drive(task: Task) -> object:
    """Runs an async builtin, and its callbacks, in the running event loop."""
    import asyncio
    from inspect import isawaitable

    loop = asyncio.get_running_loop()
    woken = asyncio.Event()
    answers: set[asyncio.Future[object]] = set()
    stops: list[BaseException] = []

    def wake() -> None:
        loop.call_soon_threadsafe(woken.set)

    def await_for(call: Call, result: Awaitable[object]) -> None:
        def reply(answer: asyncio.Future[object]) -> None:
            answers.discard(answer)
            woken.set()
            try:
                value = answer.result()
            except Exception as error:
                call.fail(error)
            except BaseException as error:
                stops.append(error)
            else:
                call.succeed(value)

        answer = asyncio.ensure_future(result)
        answer.add_done_callback(reply)
        # A future that was there before is not ours to cancel.
        if answer is not result:
            answers.add(answer)

    try:
        while not stops:
            woken.clear()
            state, payload = task.advance(wake)
            if state == "done":
                return payload
            if state == "woken":
                await asyncio.sleep(0)
            elif state == "waiting":
                await woken.wait()
            else:
                try:
                    result = payload.run()
                except Exception as error:
                    payload.fail(error)
                else:
                    if isawaitable(result):
                        await_for(payload, result)
                    else:
                        payload.succeed(result)
        raise stops[0]
    finally:
        task.close()
        if not loop.is_closed():
            for answer in list(answers):
                answer.cancel()
