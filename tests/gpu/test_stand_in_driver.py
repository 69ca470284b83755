"""The stand-in does what CUDA's manuals say, and shows the mistakes that a GPU would punish."""

import ctypes
from ctypes import byref, c_int, c_size_t, c_void_p

import numpy as np
import pytest
from support import cuda_host

NON_BLOCKING = 1
SOURCE = r"""
#define KERNEL extern "C" __global__ void
#define ID (blockIdx.x * blockDim.x + threadIdx.x)
KERNEL fill(int* out, int value) { out[ID] = value; }
KERNEL increment(int* out, const int* in) { out[ID] = in[ID] + 1; }
KERNEL warps(int* out) {
    const int own = 10 * threadIdx.x, lane = threadIdx.x % 32;
    out += 8 * threadIdx.x;
    out[0] = __shfl_sync(~0u, own, lane + 1);
    out[1] = __shfl_up_sync(~0u, own, 3);
    out[2] = __shfl_down_sync(~0u, double(own), 2, 8);
    out[3] = __shfl_xor_sync(~0u, own, 5);
    out[4] = __ballot_sync(~0u, threadIdx.x % 3 == 0);
    out[5] = __any_sync(~0u, threadIdx.x == 40) + 2 * __all_sync(~0u, threadIdx.x != 40);
    out[6] = lane < 8 ? __shfl_sync(0xff, own, 7) : __shfl_sync(~0xffu, own, 8);
    out[7] = lane < 30 ? 0 : 1;
    if (lane >= 30)
        return;
    out[7] = __popc(__ballot_sync(~0u, 1));
}
KERNEL reverse(int* out, int synchronize) {
    __shared__ int values[96];
    values[threadIdx.x] = ID;
    if (synchronize)
        __syncthreads();
    out[ID] = values[95 - threadIdx.x];
}
KERNEL atomics(int* out) {
    atomicAdd(out, ID);
    atomicMax(out + 1, ID);
    atomicMin(out + 2, -ID);
    atomicOr(out + 3, 1 << ID % 5);
    atomicAdd(out + 4, atomicCAS(out + 5, 0, 7) == 0);
}
KERNEL someLeave() { if (threadIdx.x < 40) __syncthreads(); }
KERNEL twoBarriers() {
    if (threadIdx.x < 40)
        __syncthreads();
    else
        __syncthreads();
}
KERNEL barrierBesideVote() { if (threadIdx.x == 5) __syncthreads(); else __syncwarp(); }
KERNEL voteBesideShuffle() { if (threadIdx.x % 2) __syncwarp(); else __shfl_sync(~0u, 1, 0); }
KERNEL convert(long long* out, const double* in) {
    const float single = in[ID];
    const int implicit = single;
    out += 4 * ID;
    out[0] = implicit;
    out[1] = (int)in[ID];
    out[2] = (long long)single;
    out[3] = static_cast<long long>(in[ID]);
}
KERNEL halves(float* values) { values[ID] = ptx::fromHalf(ptx::toHalfRoundedUp(values[ID])); }
"""


class Driver:
    """A context of the driver. Each unknown attribute is the entry point of that name."""

    def __init__(self):
        self.library = ctypes.CDLL(None)
        self.context = self.create("cuCtxCreate_v2", 0, 0)
        self.module = self.create("cuModuleLoadDataEx", SOURCE.encode(), 0, None, None)

    def __getattr__(self, name):
        def checked(*arguments):
            if status := getattr(self.library, name)(*arguments):
                reason = ctypes.c_char_p()
                self.library.cuGetErrorName(status, byref(reason))
                raise RuntimeError((reason.value or b"refused").decode())

        return checked

    def create(self, name, *arguments):
        handle = c_void_p()
        getattr(self, name)(byref(handle), *arguments)
        return handle

    def allocate(self, size):
        return self.create("cuMemAlloc_v2", c_size_t(size))

    def pinned(self, count):
        address = self.create("cuMemHostAlloc", c_size_t(4 * count), 0)
        return np.ctypeslib.as_array(ctypes.cast(address, ctypes.POINTER(c_int)), (count,))

    def upload(self, values):
        address = self.allocate(values.nbytes)
        self.cuMemcpyHtoD_v2(address, values.ctypes, c_size_t(values.nbytes))
        self.cuCtxSynchronize()
        return address

    def download(self, address, shape=1, dtype=np.int32):
        values = np.empty(shape, dtype)
        self.cuMemcpyDtoH_v2(values.ctypes, address, c_size_t(values.nbytes))
        return values

    def launch(self, name, *arguments, blocks=1, threads=1, stream=None):
        kernel = self.create("cuModuleGetFunction", self.module, name.encode())
        values = [c_int(value) if isinstance(value, int) else value for value in arguments]
        pointers = (c_void_p * len(values))(*map(ctypes.addressof, values))
        self.cuLaunchKernel(kernel, blocks, 1, 1, threads, 1, 1, 0, stream, pointers, None)

    def event_in(self, stream):
        event = self.create("cuEventCreate", 0)
        self.cuEventRecord(event, stream)
        return event


@pytest.fixture
def cuda(stand_in):
    driver = Driver()
    yield driver
    driver.cuCtxDestroy_v2(driver.context)


def test_shuffles_and_votes(cuda, either_schedule):
    out = cuda.allocate(64 * 8 * 4)
    cuda.launch("warps", out, threads=64)
    thread = np.arange(64)
    lane, first = thread % 32, thread // 32 * 32
    thirds = [sum(1 << i for i in range(32) if (start + i) % 3 == 0) for start in first]
    expected = [
        10 * (first + (lane + 1) % 32),
        10 * np.where(lane >= 3, thread - 3, thread),
        10 * np.where(lane % 8 < 6, thread + 2, thread),
        10 * (thread ^ 5),
        thirds,
        np.where(thread < 32, 2, 1),
        10 * (first + np.where(lane < 8, 7, 8)),
        np.where(lane < 30, 30, 1),
    ]
    np.testing.assert_array_equal(cuda.download(out, (64, 8), np.uint32).T, expected)


def test_a_missing_barrier_reads_poison_in_every_block(cuda, either_schedule):
    out = cuda.allocate(192 * 4)
    cuda.launch("reverse", out, 1, blocks=2, threads=96)
    assert (cuda.download(out, (2, 96)) == np.arange(192).reshape(2, 96)[:, ::-1]).all()
    cuda.launch("reverse", out, 0, blocks=2, threads=96)
    assert list((cuda.download(out, (2, 96)) == -1).sum(axis=1)) == [48, 48]


def test_atomics(cuda):
    out = cuda.upload(np.zeros(6, np.int32))
    cuda.launch("atomics", out, blocks=2, threads=50)
    assert list(cuda.download(out, 6)) == [4950, 99, -99, 31, 1, 7]


@pytest.mark.parametrize(
    "kernel, reason",
    [
        ("someLeave", "only 40 of 64 threads reach the barrier"),
        ("twoBarriers", "different barriers"),
        ("barrierBesideVote", "only 1 of 64 threads reach the barrier"),
        ("voteBesideShuffle", "different warp operations"),
    ],
)
def test_threads_that_cannot_meet_are_reported(cuda, either_schedule, kernel, reason):
    cuda.launch(kernel, threads=64)
    with pytest.raises(RuntimeError, match=f"{kernel}: .*{reason}"):
        cuda.cuCtxSynchronize()


def test_new_memory_is_poisoned_and_a_copy_stays_inside_it(cuda):
    memory = cuda.allocate(64)
    assert np.isnan(cuda.download(memory, 16, np.float32)).all()
    assert np.isnan(cuda.download(memory, 8, np.float64)).all()
    with pytest.raises(RuntimeError, match="over the end"):
        cuda.download(memory, 17)


def test_work_needs_a_current_context(cuda):
    cuda.create("cuCtxPopCurrent_v2")
    with pytest.raises(RuntimeError, match="no context is current"):
        cuda.allocate(4)


def test_conversions_saturate(cuda):
    values = [-2.75, 2.75, 2.0**31, -(2.0**40), 2.0**63, -(2.0**70), np.inf, -np.inf]
    out = cuda.allocate(len(values) * 4 * 8)
    cuda.launch("convert", out, cuda.upload(np.array(values)), threads=len(values))
    expected = [
        [int(min(max(value, -(2**bits)), 2**bits - 1)) for bits in (31, 31, 63, 63)]
        for value in values
    ]
    assert cuda.download(out, (len(values), 4), np.int64).tolist() == expected
    cuda.launch("convert", out, cuda.upload(np.array([np.nan])))
    assert cuda.download(out)[0] == 0


def test_halves_round_up(cuda):
    values = np.float32([0, 1, 1.0001, 0.3, -0.3, 1e-7, 1e-9, 2047.5, 65504, 65505, -1e6])
    memory = cuda.upload(values)
    cuda.launch("halves", memory, threads=len(values))
    every = np.arange(2**16, dtype=np.uint16).view(np.float16).astype(np.float32)
    expected = [every[every >= value].min() for value in values]
    assert list(cuda.download(memory, len(values), np.float32)) == expected


@pytest.mark.parametrize("shape", [(8, 6, 10), (7, 15, 9), (11, 1, 13)])
@pytest.mark.parametrize(
    "real, forward, backward, both, tolerance",
    [(np.float32, "R2C", "C2R", "C2C", 1e-4), (np.float64, "D2Z", "Z2D", "Z2Z", 1e-11)],
)
def test_transforms_are_numpys(cuda, shape, real, forward, backward, both, tolerance):
    types = {"R2C": 0x2A, "C2R": 0x2C, "C2C": 0x29, "D2Z": 0x6A, "Z2D": 0x6C, "Z2Z": 0x69}

    def check(name, values, expected, *sign):
        plan, source, target = c_int(), cuda.upload(values), cuda.allocate(expected.nbytes)
        cuda.cufftPlan3d(byref(plan), *shape, types[name])
        getattr(cuda, f"cufftExec{name}")(plan, source, target, *sign)
        found = cuda.download(target, expected.shape, expected.dtype)
        np.testing.assert_allclose(found, expected, rtol=tolerance, atol=tolerance)
        return cuda.download(source, values.shape, values.dtype)

    grid, other = np.random.default_rng(1).normal(size=(2, *shape)).astype(real)
    mixed = grid + 1j * other
    spectrum = np.ascontiguousarray(np.fft.rfftn(grid), mixed.dtype)
    assert (check(forward, grid, spectrum) == grid).all()
    assert np.isnan(check(backward, spectrum, grid * grid.size)).all()
    check(both, mixed, np.fft.fftn(mixed).astype(mixed.dtype), -1)
    check(both, mixed, np.fft.ifftn(mixed, norm="forward").astype(mixed.dtype), 1)


def relay(cuda, flags, fork, join):
    """The default stream writes 5, a second stream adds 1, and the default stream adds 1."""
    stream = cuda.create("cuStreamCreate", flags)
    first, second, third = (cuda.upload(np.zeros(1, np.int32)) for _ in range(3))
    cuda.launch("fill", first, 5)
    if fork:
        cuda.cuStreamWaitEvent(stream, cuda.event_in(None), 0)
    cuda.launch("increment", second, first, stream=stream)
    if join:
        cuda.cuStreamWaitEvent(None, cuda.event_in(stream), 0)
    cuda.launch("increment", third, second)
    return cuda.download(third)[0]


def test_streams_with_their_dependencies_are_right(cuda, either_schedule):
    assert relay(cuda, NON_BLOCKING, fork=True, join=True) == 7
    assert relay(cuda, 0, fork=False, join=False) == 7


def test_each_missing_event_wait_is_seen_in_one_schedule(cuda):
    with cuda_host.schedule("late"):
        assert relay(cuda, NON_BLOCKING, fork=True, join=False) == 1
    with cuda_host.schedule("early"):
        assert relay(cuda, NON_BLOCKING, fork=False, join=True) == 2


def test_pinned_memory_is_stale_until_its_event_is_waited_for(cuda):
    memory, (first, second) = cuda.allocate(4), cuda.pinned(2).reshape(2, 1)
    events = []
    for value, target in ((1, first), (2, second)):
        cuda.launch("fill", memory, value)
        cuda.cuMemcpyDtoHAsync_v2(target.ctypes, memory, c_size_t(4), None)
        events.append(cuda.event_in(None))
    assert (first[0], second[0]) == (-1, -1)
    cuda.cuEventSynchronize(events[0])
    assert (first[0], second[0]) == (1, -1)
    cuda.cuEventSynchronize(events[1])
    assert (first[0], second[0]) == (1, 2)


def test_a_wait_is_for_the_record_that_preceded_it(cuda):
    stream, memory = cuda.create("cuStreamCreate", NON_BLOCKING), cuda.allocate(4)
    cuda.launch("fill", memory, 1, stream=stream)
    event = cuda.event_in(stream)
    cuda.cuStreamWaitEvent(None, event, 0)
    cuda.launch("fill", memory, 2, stream=stream)
    cuda.cuEventRecord(event, stream)
    assert cuda.download(memory)[0] == 1
    cuda.cuStreamSynchronize(stream)
    assert cuda.download(memory)[0] == 2


def test_an_upload_reads_pinned_memory_late_and_other_memory_at_once(cuda):
    for source, arrives in ((cuda.pinned(1), 2), (np.empty(1, np.int32), 1)):
        memory, source[0] = cuda.allocate(4), 1
        cuda.cuMemcpyHtoDAsync_v2(memory, source.ctypes, c_size_t(4), None)
        source[0] = 2
        assert cuda.download(memory)[0] == arrives


def test_the_log_has_each_call_in_order(cuda):
    stream, pinned = cuda.create("cuStreamCreate", NON_BLOCKING), cuda.pinned(6)
    cuda_host.take_log()
    memory = cuda.allocate(24)
    cuda.launch("fill", memory, 1, blocks=2, threads=3, stream=stream)
    cuda.cuStreamWaitEvent(None, cuda.event_in(stream), 0)
    cuda.launch("fill", memory, 1)
    cuda.cuMemcpyDtoHAsync_v2(pinned.ctypes, memory, c_size_t(24), None)
    cuda.cuEventSynchronize(cuda.event_in(None))
    cuda.cuMemcpyDtoHAsync_v2(np.empty(3).ctypes, memory, c_size_t(24), None)
    cuda.download(memory)
    cuda.cuMemFree_v2(memory)
    log = cuda_host.take_log()
    assert log == [
        cuda_host.Call(*fields)
        for fields in [
            ("allocate", "device", None, 24, False),
            ("launch", "fill", 1, 6, False),
            ("record", "event", 1, 0, False),
            ("depend", "event", 0, 0, False),
            ("launch", "fill", 0, 1, False),
            ("copy", "download", 0, 24, False),
            ("record", "event", 0, 0, False),
            ("synchronize", "event", 0, 0, True),
            ("copy", "download", 0, 24, True),
            ("copy", "download", 0, 4, True),
            ("free", "device", None, 24, True),
        ]
    ]
    by_kernel = {("fill", 0): 1, ("fill", 1): 1}
    assert cuda_host.count(log) == cuda_host.Counts(2, 0, 3, 1, 4, by_kernel)
    assert cuda_host.take_log() == []
