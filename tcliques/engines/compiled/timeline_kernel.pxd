# The C layout of timeline_kernel.py, which the other kernels read directly.

cimport cython

cdef extern from "stamps.h" nogil:
    void prefetch "__builtin_prefetch" (const void* address)

    cdef struct Stamp:
        long long time
        unsigned long long pair
        int link

    Stamp* in_order_of_time_and_pair(Stamp* stamps, Stamp* spare, long long count) except +

cdef enum:
    AHEAD = 16  # how many links ahead to fetch
    FEW_LINKS = 16  # a vertex with more is a hub

cdef struct Link:
    int u, v, age, turn

cdef void* room_for(size_t count, size_t size) except *


@cython.final
cdef class Timeline:
    cdef readonly int roots, link_count, vertex_count
    cdef int instants, hubs
    cdef Link* by_begin
    cdef Link* by_end
    cdef Link* by_pair
    cdef long long[::1] begins, ends
    cdef int[::1] numbers, first_arc, first_link

    cdef void rename(self, const Stamp* in_order, int* renamed) noexcept nogil
    cdef void give_turns(self, const Stamp* in_order) noexcept nogil
    cdef void list_hubs(self) except *
    cdef int least_age(self, long long latest_begin) noexcept nogil
    cdef void ages_to_times(self, long long* ages, Py_ssize_t count, long long less) noexcept nogil
