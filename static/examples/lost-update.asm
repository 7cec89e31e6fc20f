//! title = "The lost update, in assembly"
//! about = """Three threads each add 1 to a counter, so it should end at 3. Press **Step** and watch them all
//! load the same 0. Then press **Reset** and click lanes to choose a better order, or **Explore** to try them all."""
//! wave = 1
//! u0 = [0]
//! expect = ["u0[0] == 3"]
cs_5_0
dcl_uav_raw u0
dcl_temps 1
dcl_thread_group 3, 1, 1
ld_raw r0.x, l(0), u0.xxxx   // load the counter
iadd r0.x, r0.x, l(1)        // add 1
store_raw u0.x, l(0), r0.x   // store it back
ret
