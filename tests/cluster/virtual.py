"""The real coordinator and workers in one process, on a clock that counts work. Runs repeat exactly."""

import collections
import contextlib
import heapq
import math
from types import SimpleNamespace
from unittest import mock

from grxmpi.parallel.messages import Order
from grxmpi.run import coordinator, task, worker
from grxmpi.run.results_writer import ResultsWriter
from grxmpi.run.scheduler import Scheduler
from grxmpi.simulation import chain
from grxmpi.simulation.calibration.calibrator import Calibrator
from grxmpi.simulation.replica import Replica
from grxmpi.storage.reading import Checkpoint, read_checkpoint

NEVER = SimpleNamespace(asked="", reason=lambda: "")


class Clock:
    """Stands in for the module `time`. It shows the time of the rank whose turn it is."""

    def __init__(self, nap=0.02):
        """No rank sleeps less than `nap`. Shorter naps would only make more events."""
        self.nap, self.now, self.worked = nap, 0.0, 0.0

    def monotonic(self):
        return self.now

    def process_time(self):
        return self.worked

    def sleep(self, seconds):
        self.now += max(seconds, self.nap)

    def work(self, seconds):
        self.now, self.worked = self.now + seconds, self.worked + seconds


class Post:
    """Stands in for one rank's `World`. A message arrives when its sender's clock says it was sent."""

    def __init__(self, rank, boxes, clock):
        self.rank, self.size, self.boxes, self.clock = rank, len(boxes), boxes, clock
        self.sent = 0

    def post(self, rank, message):
        self.sent += 1
        heapq.heappush(self.boxes[rank], (self.clock.now, self.rank, self.sent, message))

    def flush(self, patience=None):
        pass

    def poll(self):
        box = self.boxes[self.rank]
        return heapq.heappop(box)[1::2] if box and box[0][0] <= self.clock.now else None


class PlainJob(task.Job):
    def __init__(self, assignment, _must_stop):
        super().__init__(assignment)
        self.key = assignment.task.key


Allocation = collections.namedtuple("Allocation", "scheduler seconds cpu_seconds finished")


def allocation(sweep, ranks, clock, saved=None, walltime=math.inf):
    """Runs until the sweep or the walltime ends. The tasks must charge their work to `clock`."""
    scheduler, boxes = Scheduler(sweep, saved or Checkpoint(), ranks), [[] for _ in range(ranks)]
    clock.now = clock.worked = 0.0
    with contextlib.ExitStack() as patches:
        for module in (coordinator, worker, task):
            patches.enter_context(mock.patch.object(module, "time", clock))
        for module in (coordinator, worker):
            patches.enter_context(mock.patch.object(module, "StoppableJob", PlainJob))
        lead = coordinator.Coordinator(Post(0, boxes, clock), NEVER, scheduler)
        workers = {rank: worker.Worker(Post(rank, boxes, clock), NEVER) for rank in range(1, ranks)}
        turns, halted = [(0.0, rank) for rank in range(ranks)], False
        while True:
            clock.now, rank = heapq.heappop(turns)
            if rank:
                workers[rank].step()
            elif halted:
                lead._listen()
                if not lead.awaited:
                    lead.note_own(with_state=True)
                    break
                clock.sleep(0)
            elif clock.now >= walltime:
                lead.call_for_states(Order.HALT)
                halted = True
            elif lead.hand_out():
                lead.work()
            else:
                break
            heapq.heappush(turns, (clock.now, rank))
    finished = all(work.status in ("done", "failed") for work in scheduler.points)
    return Allocation(scheduler, clock.now, clock.worked, finished)


@contextlib.contextmanager
def counted_work():
    """A clock on which every cycle takes 0.02 s, so that idle ranks join even the cheapest points."""
    clock, run, advance, calibrate = Clock(nap=0.2), Replica._run, Replica.advance, Calibrator.advance

    def charged_run(self, cycles):
        clock.work(0.02 * cycles)
        return run(self, cycles)

    def charged_advance(self):
        clock.work(0.01)
        with mock.patch.object(chain, "CHUNK_COST", max(16, self.samples.count // 200) * self.sampler.cost):
            advance(self)

    def charged_calibration(self):
        clock.work(0.01)
        calibrate(self)

    with (
        mock.patch.multiple(Replica, _run=charged_run, advance=charged_advance),
        mock.patch.object(Calibrator, "advance", charged_calibration),
    ):
        yield clock


def run(sweep, ranks, walltime=math.inf):
    """One allocation of a real sweep, which carries on from its results file and writes it."""
    with counted_work() as clock:
        done = allocation(sweep, ranks, clock, read_checkpoint(sweep.output), walltime)
    sweep.output.write_bytes(ResultsWriter(done.scheduler, ranks, "none").image())
    return done
