/* Each way to wait takes its length by each clock. It prints what the clocks then read. */
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <sys/select.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

static long long now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000LL + now.tv_nsec / 1000000;
}

#define TAKES(ms, wait) do { long long began = now_ms(); wait; assert(now_ms() - began == (ms)); } while (0)

static void ignore(int signal) { (void)signal; }

int main(void)
{
    struct timespec end, minute = {60, 0}, wrong = {0, -1};
    struct timeval began, ended, half = {0, 500000};
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    pthread_cond_t never = PTHREAD_COND_INITIALIZER;
    int ends[2];
    fd_set set;
    time_t start = time(NULL);
    gettimeofday(&began, NULL);
    assert(pipe(ends) == 0);
    struct pollfd readable = {ends[0], POLLIN, 0};

    TAKES(100000, sleep(100));
    TAKES(250, usleep(250000));
    TAKES(60000, nanosleep(&minute, NULL));
    TAKES(0, assert(nanosleep(&wrong, NULL) == -1 && errno == EINVAL));
    clock_gettime(CLOCK_REALTIME, &end);
    end.tv_sec += 7;
    TAKES(7000, clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &end, NULL));
    TAKES(1250, assert(poll(&readable, 1, 1250) == 0));
    FD_ZERO(&set);
    FD_SET(ends[0], &set);
    TAKES(500, assert(select(ends[0] + 1, &set, NULL, NULL, &half) == 0 && !FD_ISSET(ends[0], &set)));
    assert(write(ends[1], "x", 1) == 1);
    TAKES(0, assert(poll(&readable, 1, 1250) == 1));
    gettimeofday(&ended, NULL);
    assert(time(NULL) - start == 169 && ended.tv_sec - began.tv_sec == 169);

    clock_gettime(CLOCK_REALTIME, &end);
    end.tv_nsec += 20000000;
    pthread_mutex_lock(&mutex);
    TAKES(20, assert(pthread_cond_timedwait(&never, &mutex, &end) == ETIMEDOUT));
    for (long long until = now_ms() + 300; now_ms() < until;) {}
    printf("%lld %lld\n", (long long)time(NULL), now_ms());
    fflush(stdout);

    signal(SIGALRM, ignore);
    ualarm(20000, 20000);
    assert(sleep(1000000) > 0);
    return 0;
}
