/* The functions of sim73's libFlexMotion32. Each returns 0, or a status of MotnErr.h. */
#ifndef SIM73_FLEXMOTN_H
#define SIM73_FLEXMOTN_H

#include <stddef.h>

#include "MotnCnst.h"
#include "MotnErr.h"

typedef char i8;
typedef unsigned char u8;
typedef short i16;
typedef unsigned short u16;
typedef @LONG@ i32;
typedef unsigned @LONG@ u32;
typedef float f32;
typedef double f64;

#ifndef TRUE
#define TRUE 1
#endif
#ifndef FALSE
#define FALSE 0
#endif
#ifndef FAR
#define FAR
#endif
#define FLEXFUNC i32

typedef struct {
    u16 kp, ki, ilim, kd, td, kv, aff, vff;
} PID;

typedef struct {
    u16 device, type;
    u32 pstart, size;
} REGISTRY, REGSTRY;

#pragma pack(push, 1)
typedef struct {
    i32 longData;
    u8 boolData;
    f64 doubleData;
} NIMC_DATA;

typedef struct {
    i32 axisIndex;
    u8 enable;
    f64 position;
} NIMC_CAMMING_ENABLE_DATA;
#pragma pack(pop)

#ifdef __cplusplus
extern "C" {
#endif

@FUNCTIONS@

#ifdef __cplusplus
}
#endif

#include "flexcomp.h"

#endif
