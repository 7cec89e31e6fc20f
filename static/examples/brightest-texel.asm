//! title = "atomic_umax on a texture"
//! about = """Sixteen threads shrink a 4×4 image to 2×2, keeping the brightest texel of each block.
//! Four threads aim at each texel of `u0`, and their order does not matter."""
//! t0 = { size = [4, 4, 1], data = [12, 80, 3, 9, 45, 7, 200, 31, 0, 5, 64, 66, 150, 2, 65, 1] }
//! u0 = { size = [2, 2, 1] }
//! expect = ["u0[0] == 80", "u0[1] == 200", "u0[2] == 150", "u0[3] == 66"]
cs_5_0
dcl_resource_texture2d (uint,uint,uint,uint) t0
dcl_uav_typed_texture2d (uint,uint,uint,uint) u0
dcl_input vThreadID.xy
dcl_temps 2
dcl_thread_group 4, 4, 1
mov r0.xy, vThreadID.xyxx
mov r0.zw, l(0, 0, 0, 0)
ld r1.x, r0.xyzw, t0.xxxx            // my texel
ushr r0.xy, r0.xyxx, l(1, 1, 0, 0)   // my block
atomic_umax u0, r0.xyxx, r1.x
ret
