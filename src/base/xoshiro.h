/* xoshiro128++ (Blackman and Vigna, 2021): a quick generator whose numbers come only in order. One
   definition serves scalars and vectors. */
#ifndef BC_BASE_XOSHIRO_H
#define BC_BASE_XOSHIRO_H

#define BC_XOSHIRO_TURN(x, turn) ((x) << (turn) | (x) >> (32 - (turn)))

/* Puts the next number in `out`, and moves the state s[0..3] on. */
#define BC_XOSHIRO_NEXT(s, out)                                                                    \
    do {                                                                                           \
        const __typeof__((s)[1]) shifted_ = (s)[1] << 9;                                           \
        (out) = BC_XOSHIRO_TURN((s)[0] + (s)[3], 7) + (s)[0];                                      \
        (s)[2] ^= (s)[0];                                                                          \
        (s)[3] ^= (s)[1];                                                                          \
        (s)[1] ^= (s)[2];                                                                          \
        (s)[0] ^= (s)[3];                                                                          \
        (s)[2] ^= shifted_;                                                                        \
        (s)[3] = BC_XOSHIRO_TURN((s)[3], 11);                                                      \
    } while (0)

#endif
