// What Shader Model 6 adds to library.hlsl, by the same rules. A function here replaces one of the same name there.

T atan(T x) { return isnan(x) ? x : atan2(x, 1); }

uint dot4add_u8packed(uint a, uint b, uint sum) { return sum + dot(unpack_u8u32(a), unpack_u8u32(b)); }
int dot4add_i8packed(uint a, uint b, int sum) { return sum + dot(unpack_s8s32(a), unpack_s8s32(b)); }
float dot2add(float2 a, float2 b, float sum) { return sum + dot(a, b); }

uint4 unpack_u8u32(uint packed) { return (packed >> uint4(0, 8, 16, 24)) & 255; }
int4 unpack_s8s32(int packed) { return (packed << int4(24, 16, 8, 0)) >> 24; }
uint16_t4 unpack_u8u16(uint packed) { return unpack_u8u32(packed); }
int16_t4 unpack_s8s16(uint packed) { return unpack_s8s32(packed); }

uint pack_u8(uint4 bytes) {
    auto placed = (bytes & 255) << uint4(0, 8, 16, 24);
    return placed.x | placed.y | placed.z | placed.w;
}

uint pack_s8(int4 bytes) { return pack_u8(bytes); }
uint pack_clamp_u8(int4 bytes) { return pack_u8(clamp(bytes, 0, 255)); }
uint pack_clamp_s8(int4 bytes) { return pack_u8(clamp(bytes, -128, 127)); }

uint2 AddUint64(uint2 a, uint2 b) {
    auto low = a.x + b.x;
    return uint2(low, a.y + b.y + (low < a.x));
}

uint4 AddUint64(uint4 a, uint4 b) { return uint4(AddUint64(a.xy, b.xy), AddUint64(a.zw, b.zw)); }

// Rays are not traced, but shared headers name these outside the functions that trace them.
struct RayDesc { float3 Origin; float TMin; float3 Direction; float TMax; };
struct BuiltInTriangleIntersectionAttributes { float2 barycentrics; };
typedef uint RAY_FLAG, COMMITTED_STATUS, CANDIDATE_TYPE;

static const uint RAY_FLAG_NONE = 0, RAY_FLAG_FORCE_OPAQUE = 1, RAY_FLAG_FORCE_NON_OPAQUE = 2,
    RAY_FLAG_ACCEPT_FIRST_HIT_AND_END_SEARCH = 4, RAY_FLAG_SKIP_CLOSEST_HIT_SHADER = 8,
    RAY_FLAG_CULL_BACK_FACING_TRIANGLES = 0x10, RAY_FLAG_CULL_FRONT_FACING_TRIANGLES = 0x20,
    RAY_FLAG_CULL_OPAQUE = 0x40, RAY_FLAG_CULL_NON_OPAQUE = 0x80,
    RAY_FLAG_SKIP_TRIANGLES = 0x100, RAY_FLAG_SKIP_PROCEDURAL_PRIMITIVES = 0x200;
static const uint COMMITTED_NOTHING = 0, COMMITTED_TRIANGLE_HIT = 1, COMMITTED_PROCEDURAL_PRIMITIVE_HIT = 2;
static const uint CANDIDATE_NON_OPAQUE_TRIANGLE = 0, CANDIDATE_PROCEDURAL_PRIMITIVE = 1;
static const uint HIT_KIND_TRIANGLE_FRONT_FACE = 254, HIT_KIND_TRIANGLE_BACK_FACE = 255;
