//! title = "A spin lock inside one wave"
//! about = """One lane takes the lock, then waits at `endloop` for the other, which spins until the lock is free.
//! Press **Run** to see the hang. With a wave size of 1 the same code works."""
//! u0 = [0]
//! u1 = [0]
//! expect = ["u1[0] == 2"]
cs_5_0
dcl_uav_raw u0   // the lock
dcl_uav_raw u1   // what it guards
dcl_temps 1
dcl_thread_group 2, 1, 1
loop
  imm_atomic_cmp_exch r0.x, u0, l(0), l(0), l(1)
  breakc_z r0.x
endloop
sync_ugroup
ld_raw r0.y, l(0), u1.xxxx
iadd r0.y, r0.y, l(1)
store_raw u1.x, l(0), r0.y
sync_ugroup
atomic_and u0, l(0), l(0)
ret
