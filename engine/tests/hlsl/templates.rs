//! What HLSL 2021 takes from C++: templates, operators, `enum`, `using` and bit fields.

use crate::harness::*;

#[test]
fn function_templates_deduce_their_arguments() {
    check_6(
        "template <typename T> T twice(T x) { x += x; return x; }
        template <typename T> void swap(inout T a, inout T b) { T was = a; a = b; b = was; }
        template <typename T, int N> T last(vector<T, N> v) { return v[N - 1]; }
        template <typename T, uint N> uint length_of(T items[N]) { return N; }
        template <typename To, typename From> To cast(From x) { return (To)x; }
        template <uint BY = 3> uint scaled(uint x) { return x * BY; }
        template <typename T> T larger(T a, T b) { return a > b ? a : b; }
        template <typename T> T first(RWStructuredBuffer<T> buffer) { return buffer[0]; }
        //! reals = [2.5]
        RWStructuredBuffer<float> reals;",
        "put(twice(2u)); put(twice(float2(1.5, zerof)));
        int a = 1, b = 2; swap(a, b); put(a);
        put(last(int3(4, 5, 6))); float five[5] = (float[5])0; put(length_of(five));
        put(cast<int>(-2.5f)); put(scaled(2)); put(scaled<1 << 2>(2)); put(larger(1, 1.5f)); put(first(reals));",
        "4 3.0 0.0 2 6 5 -2 6 8 1.5 2.5",
    );
}

#[test]
fn the_most_special_function_is_called() {
    check_6(
        "template <typename T> int sort(T x) { return 1; }
        template <> int sort<float>(float x) { return 2; }
        template <> int sort(bool x) { return 3; }
        template <typename T, int N> int sort(vector<T, N> x) { return 4; }
        int sort(uint x) { return 5; }
        template <int N> int factorial() { return N * factorial<N - 1>(); }
        template <> int factorial<0>() { return 1; }
        template <bool B, typename T> struct enable_if {};
        template <typename T> struct enable_if<true, T> { using type = T; };
        template <typename T> typename enable_if<sizeof(T) == 4, int>::type words(T x) { return 1; }
        template <typename T> typename enable_if<sizeof(T) == 8, int>::type words(T x) { return 2; }
        template <typename T> int ticket() { static int next = 0; return next++; }",
        "put(sort(zero)); put(sort(zerof)); put(sort(true)); put(sort(int2(1, 2))); put(sort(1u)); put(sort<uint>(1u));
        put(factorial<5>()); put(words(zero)); put(words(1ull));
        put(ticket<int>()); put(ticket<int>()); put(ticket<uint>());",
        "1 2 3 4 5 1 120 1 2 0 1 0",
    );
}

#[test]
fn struct_templates_have_an_instance_for_each_list_of_arguments() {
    check_6(
        "namespace lists {
            template <typename T, uint N = 2> struct Stack {
                static const uint CAPACITY = N;
                using Item = T;
                T items[N]; uint count;
                static Stack empty() { return (Stack<T, N>)0; }
                void push(T item) { items[count++] = item; }
                T pop() { return items[--count]; }
                void only_for_vectors() { items[0].w = 1; }
                template <typename U> U top_as() { return (U)items[count - 1]; }
            };
        }
        template <typename T> struct Size { static const int value = 1; };
        template <typename T, int N> struct Size<vector<T, N> > { static const int value = N; };
        template <> struct Size<float2> { static const int value = -2; };
        template <typename T> using Pair = lists::Stack<T>;
        template <typename T> struct Named : Pair<T> { int name; };
        template <typename S> typename S::Item drain(inout S stack) { return stack.pop() * S::CAPACITY; }",
        "lists::Stack<float, 3> reals = lists::Stack<float, 3>::empty();
        reals.push(1.5); reals.push(2.5); put(reals.top_as<int>()); put(drain(reals)); put(reals.pop());
        put(Pair<int>::CAPACITY); put(Size<int>::value); put(Size<int3>::value); put(Size<float2>::value);
        Named<Pair<int>> nested = (Named<Pair<int> >)7; put(nested.items[1].count + nested.name);",
        "2 7.5 1.5 2 1 3 -2 14",
    );
}

#[test]
fn an_inner_struct_may_name_the_outer() {
    check_6(
        "struct Later; struct Whole { uint x; struct Half { uint y; Whole doubled(); }; Half halved() { Half h = { x / 2 }; return h; } };
        Whole Whole::Half::doubled() { Whole w = { y * 2 }; return w; }",
        "Whole w = { zero + 7 }; put(w.halved().doubled().x);",
        "6",
    );
}

#[test]
fn structs_overload_operators() {
    check_6(
        "struct Fixed {
            int raw;
            Fixed operator+(Fixed other) { Fixed sum = { raw + other.raw }; return sum; }
            Fixed operator-() { Fixed negated = { -raw }; return negated; }
            template <typename T> T operator*(T scale) { return raw * scale; }
            bool operator<(Fixed other) { return raw < other.raw; }
            int operator[](uint bit) { return raw >> bit & 1; }
            int operator()(int more) { raw += more; return raw; }
        };",
        "Fixed a = { 5 }, b = { zero + 1 };
        put((a + b + b).raw); put((-a).raw); put(a * 0.5f); put(b < a); put(a[2]); a(1); put(a(1));",
        "7 -5 2.5 1 1 7",
    );
}

#[test]
fn enums_are_named_integers_and_using_shortens_names() {
    check_6(
        "enum Flags { NONE, SOME = 4, MORE, ALL = SOME | 2, };
        enum class Wide : uint64_t { Low = 1, High = Low << 32 };
        namespace outer { namespace inner { static const int DEEP = 8; } int nine() { return 9; } struct S { enum { OWN = 3 }; }; }
        using namespace outer::inner;
        using Count = uint;",
        "using outer::nine; enum Local { A = -1, B };
        Flags flags = MORE; put(flags); put(Flags::ALL); put(Wide::High); put(Local::B);
        switch (zero + SOME) { case SOME: put((Count)DEEP); break; } put(nine()); put(outer::S::OWN);",
        "5 6 0 1 0 8 9 3",
    );
}

#[test]
fn bit_fields_share_words_from_the_lowest_bit_up() {
    check_6(
        "static const uint WIDTH = 20;
        struct Packed { uint low : 4; int sign : 4; uint : 4; uint rest : WIDTH; uint next : 1; float real; uint64_t wide : 40; };
        //! stored = { len = 1 }
        RWStructuredBuffer<Packed> stored;",
        "Packed p = { 17, -2, 3 + zero, 1, 0.5, 0x1ff00000001 };
        put(p.low); put(p.sign); put(p.rest); put(p.next); put(p.real); put(p.wide); put((uint)p);
        p.low += 14; put(p.low++); put(p.low); put(p.sign);
        stored[0] = p; stored[0].sign = 7; put((uint)stored[0]); put((int)sizeof(Packed));",
        "1 -2 3 1 0.5 1 0xff 0x30e1 15 0 -2 0x3070 24",
    );
}

#[test]
fn byte_address_buffers_load_and_store_any_type() {
    check_6(
        "struct Item { float2 place; bool is_set; uint64_t key; };
        //! raw = { len = 16 }
        RWByteAddressBuffer raw;
        template <typename T> T get(uint at) { return raw.template Load<T>(at); }",
        "Item item = { 1.5, 2.5, true, 7ull << 32 }; raw.Store<Item>(8 + zero, item); raw.Store(0, 0.5f);
        put(raw.Load<float>(12)); put(raw.Load(16)); put(get<uint64_t>(24)); put(get<Item>(8).place.x); put(get<float>(0));",
        "2.5 1 0 7 1.5 0.5",
    );
}

#[test]
fn a_template_wraps_a_descriptor_heap() {
    let program = compile(&kernel(
        "template <typename T> struct Bindless { T operator[](uint index) { return (T)ResourceDescriptorHeap[index]; } };
        static const Bindless<Buffer<uint> > buffers; static const Bindless<RaytracingAccelerationStructure> scenes;",
        "put((zero ? buffers[1] : buffers[results.Load(0)])[5]);",
    ));
    let heap = program
        .resources
        .iter()
        .find(|resource| resource.count.is_none());
    assert_eq!(heap.unwrap().name.as_deref(), Some("heap_Buffer_uint"));
}

#[test]
#[rustfmt::skip]
fn mistakes_and_limits_are_named() {
    let many_usings: String = (0..257).map(|n| format!("using namespace n{n};")).collect();
    let cases = [
        ("template <typename T> T make() { return 0; }", "make();", "no instance of the template `make` fits this call"),
        ("template <typename T> void f(T x) { x.key = 1; }", "f(zero);", "`int` has no member `key`"),
        ("template <typename T> struct S {};", "S<1> s;", "these arguments do not fit the template `S`"),
        ("template <typename T> struct S {};", "S s;", "the template `S` needs its arguments in angle brackets"),
        ("template <int N> struct S {};", "S<zero> s;", "this must be a constant"),
        ("template <typename T> struct S {};", "S<int>::type x;", "`S<int>` has no type `type`"),
        ("template <> struct S {};", "", "there is no template `S` to specialise"),
        ("template <typename T> void f(T x) { f(x); }", "f(1);", "`f` calls itself, and HLSL has no recursion"),
        ("struct S { float x : 3; };", "", "a bit field must be an integer, not a `float`"),
        ("struct S { uint x : 33; };", "", "a bit field of a `uint` has 1 to 32 bits, not 33"),
        ("struct S { uint x : 3; }; groupshared S s;", "InterlockedAdd(s.x, 1);", "an atomic takes a whole word, and this is a bit field"),
        ("template <int N> struct S { S<N + 1> next; };", "S<0> s;", "templates are nested too deeply: the limit is 32"),
        ("template <int N> void f() { f<N + 1>(); }", "f<0>();", "templates have too many instances: the limit is 4096"),
        ("template <typename T> struct S; template <typename T = S<> > struct S {};", "S<> s;", "templates are nested too deeply: the limit is 32"),
        ("template <typename T> struct S { static const uint N = sizeof(T); };", "put(S<float16_t>::N);", "Lanewise does not simulate 16-bit numbers in a buffer, such as this `float16_t`"),
        (&many_usings, "", "this file has too many `using`s: the limit is 256"),
    ];
    for (declarations, body, message) in cases {
        assert_eq!(errors(&kernel(declarations, body))[0].message, message);
    }
}
