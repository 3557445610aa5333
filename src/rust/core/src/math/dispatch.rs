//! Compiles a loop for several instruction sets, and picks one at run time. All give the same bits.
//!
//! To test that, the environment variable `BUFFON_SIMD` sets a ceiling: `none` or `avx2`.

#[cfg(target_arch = "x86_64")]
static VECTOR_BITS: std::sync::LazyLock<usize> = std::sync::LazyLock::new(|| {
    let has_avx512 = is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl");
    match std::env::var("BUFFON_SIMD").as_deref() {
        _ if !is_x86_feature_detected!("avx2") => 128,
        Ok("none") => 128,
        Ok("avx2") => 256,
        _ if has_avx512 => 512,
        _ => 256,
    }
});

/// Runs `work` with AVX2, if the processor has it.
#[inline(always)]
pub fn wide<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2")]
        unsafe fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        if *VECTOR_BITS >= 256 {
            // SAFETY: the processor was found to have AVX2.
            return unsafe { with_avx2(work) };
        }
    }
    #[inline(never)]
    fn portable<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    portable(work)
}

/// Like [`wide`], but with AVX-512 if the processor has it and the loop's `len` is enough to gain.
#[inline(always)]
pub fn widest<T>(len: usize, work: impl FnOnce() -> T) -> T {
    #[cfg(avx512)]
    {
        #[target_feature(enable = "avx512f,avx512dq,avx512vl")]
        unsafe fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        if len >= 32 && *VECTOR_BITS >= 512 {
            // SAFETY: the processor was found to have these three parts of AVX-512.
            return unsafe { with_avx512(work) };
        }
    }
    let _ = len;
    wide(work)
}
