// The steps of a walk. walks.py defines its words.
#pragma once

#include "kernel.h"

struct Walk {
  const i32* members;
  const i64 *firsts, *sizes;
  i64 cells, steps;
  u64 state;

  // Calls `step` with the two things of each step, unless they are the same one.
  template <typename Step>
  void each_step(Step step) {
    for (i64 cell = 0; cell < cells; cell++) {
      const i32* listed = members + firsts[cell];
      const u64 size = sizes[cell];
      for (i64 done = 0; done < steps * i64(size); done++, state += SPREAD) {
        const u64 word = split_mix(state);
        const i32 one = listed[(word >> 32) * size >> 32], other = listed[u32(word) * size >> 32];
        if (one != other) step(one, other);
      }
    }
  }

  static u64 split_mix(u64 word) {
    word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9;
    word = (word ^ word >> 27) * 0x94D049BB133111EB;
    return word ^ word >> 31;
  }
};
