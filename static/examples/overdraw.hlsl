//! title = "Counting overdraw"
//! about = """Two triangles overlap, and each covered pixel adds 1 to its texel. The uncovered pixels of a quad
//! run too, as helpers, and their writes do not happen."""
//! draw = ["###. ##.. #... ....", ".... .### ..## ...#"]
//! overdraw = { size = [4, 4, 1] }
//! expect = ["overdraw[5] == 2", "overdraw[3] == 0"]
RWTexture2D<uint> overdraw : register(u1);

float4 main(float4 position : SV_Position) : SV_Target
{
    InterlockedAdd(overdraw[uint2(position.xy)], 1);
    return 1;
}
