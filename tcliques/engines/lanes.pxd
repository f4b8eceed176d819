cdef extern from "lanes.h" nogil:
    enum:
        LANES
        COLUMN_BITS

    int narrow_ages(int* out, const int* ages, const int* row, int age, int width)
    int score_pivots(int* scores, const int* ages, const int* table, int width, const int* open,
                     int count, int age)
    void insert_sorted(int* longer, const int* shorter, int size, int vertex)
    int choose_lanes(int most)
