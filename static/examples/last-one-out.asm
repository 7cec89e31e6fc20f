//! title = "imm_atomic_and: who was last?"
//! about = """Each thread clears its own bit of `u0` and gets back the word as it was. The thread that sees only
//! its own bit was the last, and signs `u1`. Show the memory as bits to watch them go out."""
//! u0 = [0b1111]
//! u1 = [0]
//! expect = ["u0[0] == 0", "u1[0] != 0"]
cs_5_0
dcl_uav_raw u0
dcl_uav_raw u1
dcl_input vThreadID.x
dcl_temps 2
dcl_thread_group 4, 1, 1
ishl r0.x, l(1), vThreadID.x         // my bit
not r0.y, r0.x
imm_atomic_and r1.x, u0, l(0), r0.y  // clear it; r1.x is the old word
ieq r0.y, r1.x, r0.x
if_nz r0.y
  store_raw u1.x, l(0), r0.x
endif
ret
