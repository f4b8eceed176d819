# The C types of core_kernel.py.

cimport cython
from libc.stdint cimport int32_t, int64_t


@cython.final
cdef class CoreSearch:
    cdef int32_t[::1] u, v, vertices, degree, adjacent, queue, core
    cdef int64_t[::1] begin, end, previous_end, row_start, row_stop
    cdef int64_t size, core_size
    cdef readonly int64_t best, instant
    cdef double done
    cdef object pulse

    @cython.locals(first_end=int64_t, last_begin=int64_t)
    cpdef void search(self, int64_t low, int64_t high, int64_t count, double share) except *

    @cython.locals(middle=int64_t, lead=int64_t, i=int64_t)
    cdef int split(self, int64_t low, int64_t high, int64_t count, double share) except -1

    @cython.locals(i=int64_t)
    cdef int raise_best(self, int64_t instant) except -1

    @cython.locals(i=int64_t)
    cdef int count_degrees(self, int64_t low, int64_t count) except -1

    cdef void add_degree(self, int32_t vertex) noexcept

    @cython.locals(used=int64_t, i=int64_t, vertex=int32_t)
    cdef int fill_rows(self, int64_t low, int64_t count) except -1

    cdef void add_neighbor(self, int32_t vertex, int32_t neighbor) noexcept

    @cython.locals(
        queued=int64_t, peeled=int64_t, steps=int64_t, i=int64_t, vertex=int32_t, neighbor=int32_t
    )
    cdef int peel(self) except -1

    @cython.locals(kept=int64_t, i=int64_t, vertex=int32_t)
    cdef void forget_peeled(self) noexcept

    @cython.locals(kept=int64_t, i=int64_t)
    cdef int64_t keep_alive(self, int64_t low, int64_t high, int64_t count) except -1

    @cython.locals(kept=int64_t, i=int64_t)
    cdef int64_t keep_unpeeled(self, int64_t count) except -1

    cdef void swap(self, int64_t i, int64_t j) noexcept

    @cython.locals(i=int64_t)
    cdef int64_t first_end(self, int64_t high, int64_t count) noexcept

    @cython.locals(i=int64_t)
    cdef int64_t last_begin(self, int64_t low, int64_t count) noexcept

    cdef int breathe(self, int64_t step) except -1
