# What clique_kernel.py uses of tile.h, tile_search.h and lanes.h.

cdef extern from "lanes.h" nogil:
    enum:
        LINE
        INTS_IN_LINE
        BATCH_CLIQUES
        BATCH_MEMBERS

    cdef enum Task:
        PASS_OVER
        STEP
        RUN

    cdef cppclass Findings:
        int min_size, min_age, needed_size, needed_age, most_members
        long long end, emitted, passed, idle, patience, count, calls, work
        const int* numbers
        bint listing, tallying
        int* prefixes
        long long prefix_stride
        long long* starts
        long long* ends
        int* offsets
        int* members
        const int* values
        int* shared
        const long long* begin_of_no_age
        long long delta
        long long* cliques
        long long* longest
        long long* unmixed
        bint must_pause()

    cdef struct Node:
        void* table
        int* vertices
        void* ages
        int width, rows, age, size, taken, left

    cdef cppclass Tile:
        Node* nodes
        int depth, floor
        void perform(Tile& tile, Findings& found, Task task)
        void drop_finished()

    void lay_out "lay_out<int>" (Node& node, void* free, int rows, int columns)
    void add_member(Findings& found, int size, int vertex)
    void add_pair(Findings& found, int u, int v)
    void report(Findings& found, int age, int size)
    void open_tile(Tile& tile, Findings& found, int youngest)
    int choose_vectors(int most)
