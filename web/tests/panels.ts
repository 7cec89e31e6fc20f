// What the tests of Timeline, Findings and Outcomes have in common.
import type { Locator, Page } from "@playwright/test";
import { expect } from "./harness";
import { press, region } from "./playground";

/** Two threads add 1 with a load on line 8 and a store on line 10. */
export const LOST_UPDATE = `//! wave = 1
//! u0 = [0, 5]
//! expect = ["u0[0] == 2"]
cs_5_0
dcl_uav_raw u0
dcl_temps 1
dcl_thread_group 2, 1, 1
ld_raw r0.x, l(0), u0.xxxx
iadd r0.x, r0.x, l(1)
store_raw u0.x, l(0), r0.x
ret`;

/** Each of two groups raises its flag on line 13, and reads the other's on line 14. */
export const STORE_BUFFERING = `//! dispatch = [2, 1, 1]
//! u0 = [0, 0]
//! u1 = [0, 0]
//! expect = ["u1[0] == 1 || u1[1] == 1"]
cs_5_0
dcl_uav_raw_glc u0
dcl_uav_raw u1
dcl_input vThreadGroupID.x
dcl_temps 1
dcl_thread_group 1, 1, 1
ishl r0.x, vThreadGroupID.x, l(2)
xor r0.y, r0.x, l(4)
atomic_or u0, r0.x, l(1)
imm_atomic_or r0.z, u0, r0.y, l(0)
store_raw u1.x, r0.x, r0.z
ret`;

/** Each thread records its ticket, so every order is an outcome of its own. */
export const tickets = (threads: number): string => `//! wave = 1
//! u0 = [0]
//! u1 = { len = ${threads} }
cs_5_0
dcl_uav_raw u0
dcl_uav_raw u1
dcl_input vThreadID.x
dcl_temps 1
dcl_thread_group ${threads}, 1, 1
imm_atomic_iadd r0.x, u0, l(0), l(1)
ishl r0.y, vThreadID.x, l(2)
store_raw u1.x, r0.y, r0.x
ret`;

/** Presses Explore, and gives Outcomes once its search is complete. */
export async function explore(page: Page): Promise<Locator> {
  await press(page, "Explore");
  await expect(region(page, "Outcomes")).toContainText("Complete");
  return region(page, "Outcomes");
}
