#![no_main]

// The first line makes whatever follows a listing.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    hclsim::fuzzing::program(&[b"0x000: 10\n", bytes].concat());
});
