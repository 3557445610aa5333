/* Registration, and the few calls into R that can jump.
 *
 * R leaves a function by longjmp on an error or an interrupt, which must never pass over a Rust
 * frame. The guarded calls below stop the jump, park it in `token` and return NULL. Once Rust has
 * returned, buffon_resume() lets the jump go on, so the user meets their own condition. */
#define R_NO_REMAP
#include <Rinternals.h>
#include <R_ext/Rdynload.h>
#include <setjmp.h>
#include <string.h>

static void stop_jump(void *landing, Rboolean jumping) {
  if (jumping) longjmp(*(jmp_buf *)landing, 1);
}

static SEXP guarded(SEXP (*body)(void *), void *data, SEXP token) {
  jmp_buf landing;
  if (setjmp(landing)) return NULL;
  return R_UnwindProtect(body, data, stop_jump, &landing, token);
}

typedef struct {
  SEXP function;
  const double *values;
  R_xlen_t length;
} invocation;

static SEXP invoke(void *data) {
  invocation *job = data;
  SEXP argument = PROTECT(Rf_allocVector(REALSXP, job->length));
  if (job->length > 0) memcpy(REAL(argument), job->values, job->length * sizeof(double));
  SEXP call = PROTECT(Rf_lang2(job->function, argument));
  SEXP value = PROTECT(Rf_eval(call, R_BaseEnv));
  if (TYPEOF(value) == INTSXP || TYPEOF(value) == LGLSXP) value = Rf_coerceVector(value, REALSXP);
  PROTECT(value);
  if (TYPEOF(value) == REALSXP) REAL(value); /* Expands a compact sequence while still guarded. */
  UNPROTECT(4);
  return value;
}

/* Calls `function` on a numeric vector and copies its value to `out`. Returns the length of the
 * value (nothing is copied unless that is `capacity`), -1 after a jump, -2 if it is not numbers. */
ptrdiff_t buffon_call(SEXP function, const double *values, size_t length, double *out,
                      size_t capacity, SEXP token) {
  invocation job = {function, values, (R_xlen_t)length};
  SEXP value = guarded(invoke, &job, token);
  if (value == NULL) return -1;
  if (TYPEOF(value) != REALSXP) return -2;
  if (capacity > 0 && (size_t)XLENGTH(value) == capacity) {
    memcpy(out, REAL(value), capacity * sizeof(double));
  }
  return XLENGTH(value);
}

static SEXP check_interrupt(void *unused) {
  R_CheckUserInterrupt();
  return R_NilValue;
}

int buffon_interrupted(SEXP token) { return guarded(check_interrupt, NULL, token) == NULL; }

static SEXP allocate(void *length) { return Rf_allocVector(REALSXP, *(R_xlen_t *)length); }

static SEXP no_memory(SEXP condition, void *unused) { return R_NilValue; }

static SEXP try_allocate(void *length) {
  /* Catching costs microseconds, so a small vector's failure is left to be R's own error. */
  if (*(R_xlen_t *)length < 100000) return allocate(length);
  return R_tryCatchError(allocate, length, no_memory, NULL);
}

/* An uninitialised numeric vector; R's NULL if memory is short; a null pointer after a jump. */
SEXP buffon_allocate(size_t length, SEXP token) {
  R_xlen_t size = (R_xlen_t)length;
  return guarded(try_allocate, &size, token);
}

SEXP buffon_token(void) { return R_MakeUnwindCont(); }

static SEXP buffon_resume(SEXP args) {
  R_ContinueUnwind(CADR(args));
  return R_NilValue;
}

void R_init_buffon_extendr(DllInfo *dll);

void R_init_buffon(DllInfo *dll) {
  /* extendr owns the table for .Call, so this routine goes in the one for .External. */
  static const R_ExternalMethodDef external[] = {{"buffon_resume", (DL_FUNC)&buffon_resume, 1},
                                                 {NULL, NULL, 0}};
  R_registerRoutines(dll, NULL, NULL, NULL, external);
  R_useDynamicSymbols(dll, FALSE);
  R_init_buffon_extendr(dll);
}
