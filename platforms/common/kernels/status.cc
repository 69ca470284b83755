// How kernels report to the host's Monitor, and add forces.

// DeviceStatus
#define STATUS_PARAMETERS GLOBAL int *status, int reporter
#define STATUS status, reporter

// Five counts, then two records. A record is a count, then the atom and reporter of its first case.
enum { LIST_STALE, LIST_FULL, BAD_POSITION, LIST_EXPIRING, LARGE_FORCES };
enum { PROBLEM_RECORD = 5, OVERFLOW_RECORD = 8 };

// ForceBuffer
#define FORCE_PARAMETERS                                                                           \
    GLOBAL mm_ulong *RESTRICT forceBuffer, int paddedNumAtoms, STATUS_PARAMETERS
#define FORCES forceBuffer, paddedNumAtoms, STATUS

// Fixed point wraps around at 2^31. A sum that stays below 2^30 whenever a term of 2^20 or more is
// added would need a thousand smaller ones to get there.
#define LARGE_EXPONENT 20
#define LIMIT_EXPONENT 30

inline DEVICE void noteInRecord(int record, int atom, STATUS_PARAMETERS) {
    if (ATOMIC_ADD(&status[record], 1) == 0) {
        status[record + 1] = atom;
        status[record + 2] = reporter;
    }
}

/** Notes a result that is no number. */
inline DEVICE void noteProblem(real3 result, int atom, STATUS_PARAMETERS) {
    if (!isFiniteNumber(manhattan(result)))
        noteInRecord(PROBLEM_RECORD, atom, STATUS);
}

inline DEVICE real fromFixedPoint(mm_long value) {
    return REAL(value) * REAL(1.0 / 4294967296.0);
}

inline DEVICE bool addWithinLimit(GLOBAL mm_ulong* sum, real value) {
    if (!isBelowPowerOfTwo(value, LIMIT_EXPONENT))
        return false;
    const mm_long before = (mm_long)ATOMIC_ADD(sum, (mm_ulong)realToFixedPoint(value));
    return isBelowPowerOfTwo(fromFixedPoint(before) + value, LIMIT_EXPONENT);
}

/**
 * Adds to a fixed-point buffer of x, then y, then z, and says whether the sums fit. Integer sums do
 * not depend on order.
 */
inline DEVICE bool addFixed(GLOBAL mm_ulong* buffer, int stride, int index, real3 v,
                            GLOBAL int* status) {
    GLOBAL mm_ulong *x = buffer + index, *y = x + stride, *z = y + stride;
    if (isBelowPowerOfTwo(manhattan(v), LARGE_EXPONENT)) {
        ATOMIC_ADD(x, (mm_ulong)realToFixedPoint(v.x));
        ATOMIC_ADD(y, (mm_ulong)realToFixedPoint(v.y));
        ATOMIC_ADD(z, (mm_ulong)realToFixedPoint(v.z));
        return true;
    }
    ATOMIC_ADD(&status[LARGE_FORCES], 1);
    return addWithinLimit(x, v.x) && addWithinLimit(y, v.y) && addWithinLimit(z, v.z);
}

inline DEVICE real3 readFixed(GLOBAL const mm_ulong* buffer, int stride, int index) {
    return make_real3(fromFixedPoint((mm_long)buffer[index]),
                      fromFixedPoint((mm_long)buffer[stride + index]),
                      fromFixedPoint((mm_long)buffer[2 * stride + index]));
}

inline DEVICE void addForce(FORCE_PARAMETERS, int atom, real3 force) {
    if (!addFixed(forceBuffer, paddedNumAtoms, atom, force, status))
        noteInRecord(OVERFLOW_RECORD, atom, STATUS);
}
