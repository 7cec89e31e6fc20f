// Corners of the language that the examples have no need of.
#define JOIN(a, b) a##b
#define COUNT (2 * 2)
#if defined(COUNT) && COUNT > 3
typedef vector<float, 3> Colour;
#elif !defined UNSET
#error no count
#endif
#pragma pack_matrix(row_major)
namespace Scene { struct Light { Colour tint; int2 at[2]; float power() { return tint.x; } }; }
cbuffer Frame : register(b1) { column_major float3x4 view : packoffset(c0); bool on : packoffset(c4.y); };
static const uint table[] = { 1u, 0x2, 03 };
static double total = 0.5L;
StructuredBuffer<Scene::Light> lights;
RWByteAddressBuffer raw : register(u1);
RWTexture2D<uint> image;
AppendStructuredBuffer<float2> list;
Texture2DArray<float4> layers;
SamplerState linearClamp;
groupshared int shared_sum[COUNT][2];

float pick(float a, inout int2 b, out uint c, float d = 1.5e1f) { c = b.y++; return a > d ? a : -d; }
half pick(int a) { return (half)(a % 3); }

[numthreads(COUNT, 1, 1)]
void main(uint3 id : SV_DispatchThreadID, uint JOIN(in, dex) : SV_GroupIndex)
{
    Scene::Light light = lights[index], none = (Scene::Light)0;
    uint width, height, seen;
    image.GetDimensions(width, height);
    float2x2 turn = { 0, -1, 1, 0 };
    turn[index & 1] = mul(transpose(turn), turn._m00_m11) * determinant(turn);
    [unroll] for (int i = 0; i < 2; ++i) { shared_sum[index][i] ^= table[i] << 2; if (on) continue; }
    GroupMemoryBarrierWithGroupSync();
    switch (id.x) { case 0: case 1: total += pick(1); break; default: total = asdouble(width, height); break; }
    do { InterlockedMax(image[id.xy], firstbithigh(f32tof16(light.power())), seen); } while (--height > 4);
    raw.Store2(8, asuint(layers.SampleLevel(linearClamp, view[0].xyz, 0, int2(1, -1)).zx));
    raw.InterlockedCompareExchange(0, seen, any(none.at[1]), seen);
    list.Append(smoothstep(0, 1, turn[1]) + pick((float)total, light.at[index & 1], seen));
}
