//! title = "The lost update, mended"
//! about = """`atomic_iadd` loads, adds and stores in one step that nothing can come between.
//! Press **Explore**: every order ends at 3."""
//! wave = 1
//! u0 = [0]
//! expect = ["u0[0] == 3"]
cs_5_0
dcl_uav_raw u0
dcl_thread_group 3, 1, 1
atomic_iadd u0, l(0), l(1)
ret
