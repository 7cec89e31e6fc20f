//! title = "Atomics that pass each other"
//! about = """Each group raises its own flag, then reads the other's. In any interleaving one of them sees a raised
//! flag. Press **Explore** to find the order in which neither does, then put the `sync_uglobal` back."""
//! dispatch = [2, 1, 1]
//! memory = "relaxed"
//! u0 = [0, 0]
//! u1 = [0, 0]
//! expect = ["u1[0] == 1 || u1[1] == 1"]
cs_5_0
dcl_uav_raw_glc u0   // the flags
dcl_uav_raw u1       // what each group saw
dcl_input vThreadGroupID.x
dcl_temps 1
dcl_thread_group 1, 1, 1
ishl r0.x, vThreadGroupID.x, l(2)   // my flag
xor r0.y, r0.x, l(4)                // the other's
atomic_or u0, r0.x, l(1)
// sync_uglobal
imm_atomic_or r0.z, u0, r0.y, l(0)
store_raw u1.x, r0.x, r0.z
ret
