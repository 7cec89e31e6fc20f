//! title = "atomic_cmp_store: the first one wins"
//! about = """Each thread writes its ticket only if the word still holds 0, so exactly one succeeds.
//! Click a lane to let it win. **Explore** finds one outcome for each thread."""
//! u0 = [0]
//! expect = ["u0[0] != 0"]
cs_5_0
dcl_uav_raw u0
dcl_input vThreadID.x
dcl_temps 1
dcl_thread_group 4, 1, 1
iadd r0.x, vThreadID.x, l(101)          // tickets 101 to 104
atomic_cmp_store u0, l(0), l(0), r0.x   // at byte 0: if it is 0, write the ticket
ret
