//! title = "Helpers and discarded pixels"
//! about = """Three pixels are covered and one is a helper, so the first count is 3. Then the right column
//! is discarded: its lanes run on, and the second count misses them."""
//! draw = ["## .#"]
//! u1 = [0, 0]
//! expect = ["u1[0] == 3", "u1[1] == 1"]
ps_5_0
dcl_uav_raw u1
dcl_input_ps_siv linear noperspective v0.x, position
dcl_temps 1
atomic_iadd u1, l(0), l(1)   // pixels shaded
lt r0.x, l(1.0), v0.x
discard_nz r0.x
atomic_iadd u1, l(4), l(1)   // pixels kept
ret
