//! Each intrinsic that computes, both folded and at run time.

use crate::harness::check_each;

#[test]
fn rounding_and_ranges() {
    check_each(&[
        (
            "float4(floor(# - 1.5), ceil(# - 1.5), trunc(# - 1.5), round(# + 2.5))",
            "-2.0 -1.0 -1.0 2.0",
        ),
        ("frac(# - 1.25)", "0.75"),
        ("abs(int2(@ - 3, 4))", "3 4"),
        ("-abs(# + 2) + abs(# - 5)", "3.0"),
        ("sign(float3(-2, 0, 3) + #)", "-1 0 1"),
        ("min(@ - 1, 1)", "-1"),
        ("min(uint(@ - 1), 1)", "1"),
        ("max(float2(1, 4) + #, 2)", "2.0 4.0"),
        ("clamp(int3(-5, 2, 9) + @, 0, 4)", "0 2 4"),
        ("saturate(float3(-1, 0.25, 3) + #)", "0.0 0.25 1.0"),
        ("step(# + 1, float3(0, 1, 2))", "0.0 1.0 1.0"),
        ("smoothstep(2, 6, # + 3)", "0.15625"),
        ("lerp(float2(0, 10), 20, # + 0.25)", "5.0 12.5"),
        ("mad(@ + 3, 4, 5)", "17"),
        ("fmod(# + 7, -4)", "3.0"),
        ("select(bool2(@, 1), 4, int2(5, 6))", "5 4"),
        ("bool2(and(@, 1), or(@, 2))", "0 1"),
    ]);
}

#[test]
fn powers_and_angles() {
    check_each(&[
        (
            "float3(sqrt(# + 9), rsqrt(# + 4), rcp(# + 8))",
            "3.0 0.5 0.125",
        ),
        (
            "float3(pow(# + 4, 1.5), pow(# - 2, 3), pow(# + 5, 0))",
            "8.0 -8.0 1.0",
        ),
        (
            "float3(exp(# + 1), exp2(# + 5), ldexp(3, # + 2))",
            "2.71828 32.0 12.0",
        ),
        (
            "float3(log(# + 10), log2(# + 8), log10(# + 1000))",
            "2.302585 3.0 3.0",
        ),
        (
            "float3(sin(# + 1), cos(# + 1), tan(# + 1))",
            "0.841471 0.540302 1.557408",
        ),
        (
            "float3(asin(# - 0.5), acos(# - 0.5), atan(# + 2))",
            "-0.523599 2.094395 1.107149",
        ),
        (
            "atan2(float4(1, 1, -1, -2) + #, float4(2, -2, -2, 1))",
            "0.463648 2.677945 -2.677945 -1.107149",
        ),
        (
            "float4(sinh(# + 1), cosh(# + 1), tanh(# - 1), tanh(# + 200))",
            "1.175201 1.543081 -0.761594 1.0",
        ),
        (
            "float2(degrees(# + 1), radians(# + 90))",
            "57.29578 1.570796",
        ),
        (
            "bool3(isnan(sqrt(# - 1)), isinf(-1 / #), isfinite(1 / #))",
            "1 1 0",
        ),
    ]);
}

#[test]
fn geometry() {
    check_each(&[
        ("dot(float3(1, 2, 3) + #, float3(4, 5, 6))", "32.0"),
        ("dot(int2(1, 2) + @, int2(3, -4))", "-5"),
        (
            "cross(float3(1, 2, 3) + #, float3(4, 5, 6))",
            "-3.0 6.0 -3.0",
        ),
        (
            "float2(length(float2(3, 4) + #), distance(# + 1, float2(6, 13)))",
            "5.0 13.0",
        ),
        ("normalize(float2(3, 4) + #)", "0.6 0.8"),
        ("reflect(float2(1, -1) + #, float2(0, 1))", "1.0 1.0"),
        (
            "refract(float2(0.6, -0.8) + #, float2(0, 1), 0.5)",
            "0.3 -0.953939",
        ),
        ("refract(float2(0.6, -0.8) + #, float2(0, 1), 2)", "0.0 0.0"),
        (
            "faceforward(float2(1, 2), float2(1, 0) + #, float2(1, 0))",
            "-1.0 -2.0",
        ),
        ("lit(# + 0.5, 0.5, 2)", "1.0 0.5 0.25 1.0"),
        (
            "dst(float4(1, 2, 3, 4) + #, float4(5, 6, 7, 8))",
            "1.0 12.0 3.0 8.0",
        ),
        ("determinant(float2x2(1, 2, 3, 4) + #)", "-2.0"),
        (
            "determinant(float3x3(2, 0, 1, 1, 3, 2, 1, 1, 4) + #)",
            "18.0",
        ),
        (
            "determinant(float4x4(1, 0, 2, -1, 3, 0, 0, 5, 2, 1, 4, -3, 1, 0, 5, 0) + #)",
            "30.0",
        ),
    ]);
}

#[test]
fn bits() {
    check_each(&[
        (
            "uint2(countbits(@ + 0xf1), reversebits(@ + 1))",
            "5 0x80000000",
        ),
        ("firstbitlow(uint2(24, 0) + @)", "3 -1"),
        ("firstbithigh(uint3(24, 0, 0x80000000) + @)", "4 -1 31"),
        ("firstbithigh(int3(-8, -1, 1) + @)", "2 -1 0"),
        ("asuint(# + 1)", "0x3f800000"),
        ("asfloat(@ + 0x40000000)", "2.0"),
        ("f32tof16(# + 1.5)", "0x3e00"),
        ("f16tof32(@ + 0xc000)", "-2.0"),
        (
            "bool4(any(int3(@, 0, 2)), any(float2(#, 0)), all(int3(1, 2, @)), all(int2x2(1, 2, 3, @ + 4)))",
            "1 0 0 1",
        ),
        (
            "D3DCOLORtoUBYTE4(float4(1, 0.5, 0, 1) + #)",
            "0 127 255 255",
        ),
        (
            "msad4(@ + 0x0101, uint2(0x04030201, 5), uint4(0, 0, 0, 10))",
            "1 3 5 17",
        ),
    ]);
}

#[test]
fn several_results() {
    let body = "float s, c, whole, exponent; sincos(zerof + 1, s, c); put(float2(s, c));
        put(modf(zerof - 2.25, whole)); put(whole); put(frexp(zerof + 12, exponent)); put(exponent);";
    crate::harness::check("", body, "0.841471 0.540302  -0.25 -2.0  0.75 4.0");
}
