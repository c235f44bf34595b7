import weakref

import numpy as np

from sebapp.balance import snapshot
from sebapp.engine.block_cache import BlockCache
from sebapp.engine.window import Window
from sebapp.models.run import Run


class Watched(BlockCache):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.arrays, self.most = [], 0

    def keep(self, window, name, record, sample):
        if np.ndim(record.value) == 2:
            self.arrays.append(weakref.ref(record.value))
        self.most = max(self.most, sum(array() is not None for array in self.arrays))
        super().keep(window, name, record, sample)


def test_a_block_holds_few_arrays_and_a_wrong_count_changes_no_value(sample):
    run, block = snapshot(sample).calibrated(["et24"]), Window(range(40, 60), range(600))

    def computed(expected):
        cache = Watched(run.cache.fork(), block, expected)
        values = Run(run.scene, run.weather, run.settings, cache=cache).values("et24", block)
        np.testing.assert_array_equal(values, sample.layer("et24")[40:60])
        return cache

    first = computed({})
    second = computed(first.uses)
    assert len(second.arrays) == len(first.arrays)  # nothing was computed twice
    assert second.most < first.most / 2
    assert len(computed(dict.fromkeys(first.uses, 1)).arrays) > len(first.arrays)
