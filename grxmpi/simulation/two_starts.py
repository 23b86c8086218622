"""Where two states may be long-lived, a second chain warms up beside a replica until the two agree."""

from grxmpi.analysis.convergence import StoppingRule
from grxmpi.analysis.measuring import columns_wanted
from grxmpi.analysis.other_state import OtherState
from grxmpi.arrays import Arrays, nest, unnest
from grxmpi.model.point import physics_key
from grxmpi.simulation import second_start
from grxmpi.simulation.chain import LEAST_WARM_UP, Chain


class SecondStart(Chain):
    """It never leaves its warm-up."""

    def __init__(self, first: Chain, state: Arrays) -> None:
        self._first, key = first, physics_key("bound", first.key)
        rule = StoppingRule(first.rule.precision)
        super().__init__(first.first_layout, first.activities, first.method, rule, key, state)

    def _start(self) -> None:
        layout, first = self.first_layout, self._first.sampler
        self._build(layout.resized(layout.volume.collapsed.edge), columns_wanted(layout, self.activities))
        second_start.start(self.sampler, self.layout.ideal.at(self.activities.ln_c), first)
        if self.sampler.box.layout.binding.complexes:
            self.start_tuning()
        else:  # Only its sites differ, so it takes over the tuning, and its warm-up shows how long they last.
            self.sampler.restore(first.state)
            self._begin("warm-up", LEAST_WARM_UP)

    def _judge(self) -> None:
        self._adapt()


class TwoStarts:
    """The second start of one replica while it runs, and what it has shown."""

    def __init__(self, first: Chain, state: Arrays) -> None:
        self._first, saved = first, unnest("other", state)
        self.second = SecondStart(first, saved) if saved else None
        self.other_state = OtherState.restored(state)
        self.opposed: bool = state.get("opposed", False)
        """Whether the second start had the cooperative sites of the bodies in other states."""

    def begin(self) -> None:
        self.second = SecondStart(self._first, {})
        self.opposed = self._first.sampler.box.layout.binding.cooperative

    def agree(self) -> bool:
        """Whether both have settled in one state. It notes any other state that either has been in."""
        if not self.second:
            return True
        columns = self._first.columns
        warmed = [
            second_start.Warmed(one.samples.series, one.recorder.blocks) for one in (self._first, self.second)
        ]
        agree, apart = second_start.agreement(columns, *warmed)
        self.other_state = apart or second_start.state_left(columns, *warmed)
        return agree and self.second.settled

    def end(self) -> float:
        """Drops the second start. Returns its `lifetime`."""
        second, self.second = self.second, None
        return second.lifetime if second else 0

    @property
    def evidence(self) -> Arrays:
        return (self.other_state.state if self.other_state else {}) | {"opposed": self.opposed}

    @property
    def state(self) -> Arrays:
        return nest("other", self.second.state if self.second else {})
