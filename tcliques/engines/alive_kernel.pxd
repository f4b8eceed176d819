# The C layout of alive_kernel.py, which clique_kernel.py reads directly.

cimport cython

cdef enum:
    TAKEN = 1  # the low bit of an age
    SEATS = 2048
    NO_SEAT = -1

cdef struct Link:
    int u, v, age, turn

cdef struct Arc:
    int to, age, turn

cdef struct Candidate:
    int who, age

cdef struct Vertex:
    int first_arc, stored, degree, seat


@cython.final
cdef class Timeline:
    cdef readonly int roots, link_count, vertex_count
    cdef Link* links
    cdef int* first_link
    cdef int* first_arc
    cdef const long long[::1] by_begin, by_end
    cdef long long[::1] begins, ends

    cdef void index(self, const int[::1] u, const int[::1] v, const long long[::1] begin,
                    const long long[::1] end) noexcept nogil
    cdef long long begin_of(self, int age) noexcept nogil


@cython.final
cdef class AliveGraph:
    cdef Timeline timeline
    cdef int root, first_alive, arrived, youngest, marked, seated, stride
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
    cdef void mark(self, int vertex) noexcept nogil
    cdef int common_neighbors(self, Link* root, Candidate* found) noexcept nogil
    cdef void seat_all(self, Candidate* found, int count) noexcept nogil
    cdef void seat(self, int vertex) noexcept nogil
    cdef void clear_seats(self) noexcept nogil
