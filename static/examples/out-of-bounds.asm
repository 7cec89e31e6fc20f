//! title = "Two ways to miss a buffer"
//! about = """Both atomics miss. A structure index past the end of `u0` is dropped and does no harm. A byte offset
//! past the end of a structure in `u1` makes the whole of `u1` undefined."""
//! u0 = [1, 2, 3, 4]
//! u1 = [1, 2, 3, 4]
cs_5_0
dcl_uav_structured u0, 8
dcl_uav_structured u1, 8
dcl_thread_group 1, 1, 1
atomic_umax u0, l(2, 0, 0, 0), l(9)   // structure 2 of 2
atomic_umax u1, l(0, 8, 0, 0), l(9)   // byte 8 of 8
ret
