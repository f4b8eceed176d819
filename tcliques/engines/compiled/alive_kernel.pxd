# The C layout of alive_kernel.py, which clique_kernel.py reads directly.

cimport cython

from tcliques.engines.compiled.timeline_kernel cimport Link, Timeline

cdef enum:
    TAKEN = 1  # the low bit of an age
    SEATS = 2048
    NO_SEAT = 0  # its row and column of the table stay empty
    TILE = 1024  # the most columns that a tile has

cdef struct Arc:
    int to, age, turn

cdef struct Candidate:
    int who, age

cdef struct Vertex:
    int first_arc, stored, degree
    short seat, column


@cython.final
cdef class AliveGraph:
    cdef Timeline timeline
    cdef int root, first_alive, arrived, youngest, marked, seated, stride, shadowed, shadow_age
    cdef Vertex* vertices
    cdef Arc* arcs
    cdef int* marks
    cdef int* table
    cdef int* occupant

    cdef void rewind(self) noexcept nogil
    cdef void move_to(self, int root) noexcept nogil
    cdef void expire(self, int first_alive) noexcept nogil
    cdef void arrive(self, long long now) noexcept nogil
    cdef void add_arc(self, int source, int to, Link* link) noexcept nogil
    cdef void set_cell(self, Link* link, int age) noexcept nogil
    cdef Arc* neighbors(self, int vertex) noexcept nogil
    cdef int age_between(self, int a, int b) noexcept nogil
    cdef int age_among_arcs(self, int a, int b) noexcept nogil
    cdef void mark(self, int vertex) noexcept nogil
    cdef bint is_shadowed(self, Link* root) noexcept nogil
    cdef int oldest_shadow(self, int u) noexcept nogil
    cdef int common_neighbors(self, Link* root, Candidate* found) noexcept nogil
    cdef void seat_hubs(self, int* vertices, int count) noexcept nogil
    cdef void fill_tile(self, int* tile, int width, int* vertices, int rows,
                        int count) noexcept nogil
    cdef inline void fill_from_arcs(self, int* tile, int first, unsigned int count, int step,
                                    int vertex) noexcept nogil
    cdef void seat(self, int vertex) noexcept nogil
    cdef void clear_seats(self) noexcept nogil
