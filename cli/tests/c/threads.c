/* Eight threads read their own axes. Then one stops a move that another waits for, and a child of
 * fork shares the card with its parent. */
#include <assert.h>
#include <pthread.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "flexmotn.h"

static void *read_own(void *which)
{
    u8 axis = (u8)(size_t)which;
    for (int turn = 0; turn < 200; turn++) {
        i32 value = 0;
        assert(flex_load_var(1, 1000 * axis + turn, axis) == 0);
        assert(flex_read_var_rtn(1, axis, &value) == 0 && value == 1000 * axis + turn);
    }
    return NULL;
}

static void *wait_for_move(void *unused)
{
    u16 complete = 0;
    assert(flex_wait_for_move_complete(1, 1, 0, 3600000, 10, &complete) == 0 && complete);
    return unused;
}

static void *watchdog(void *unused)
{
    sleep(3600);
    assert(!"the watchdog has woken");
    return unused;
}

int main(void)
{
    pthread_t threads[8], dog;
    int status;
    pthread_create(&dog, NULL, watchdog, NULL);
    for (size_t axis = 1; axis <= 8; axis++) pthread_create(&threads[axis - 1], NULL, read_own, (void *)axis);
    for (size_t axis = 1; axis <= 8; axis++) pthread_join(threads[axis - 1], NULL);

    assert(flex_load_velocity(1, 1, 1, 0xFF) == 0 && flex_load_target_pos(1, 1, 900000, 0xFF) == 0);
    assert(flex_start(1, 1, 0) == 0);
    pthread_create(&threads[0], NULL, wait_for_move, NULL);
    usleep(100000);
    assert(flex_stop_motion(1, 1, NIMC_HALT_STOP, 0) == 0);
    pthread_join(threads[0], NULL);

    pid_t child = fork();
    read_own((void *)(size_t)(child == 0 ? 1 : 2));
    if (child == 0) _exit(0);
    assert(waitpid(child, &status, 0) == child && status == 0);
    return 0;
}
