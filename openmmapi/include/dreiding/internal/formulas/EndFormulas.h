// Closes what BeginFormulas.h opened.

#undef FORMULA
#undef UNROLLED
#undef NUMBER
#undef GLOBAL
