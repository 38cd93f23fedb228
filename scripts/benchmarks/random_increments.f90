! Calls umat on a random walk of strain, for the endurance test and for the benchmark.
! Reads: NTENS, the number of calls, the least and largest step, the calls between fresh starts, NPROPS; then PROPS.
! The temperature wanders between 0 and 650, with a jump now and then.
! Prints: the calls that failed, those that gave NaN, those that were plastic, and microseconds a call.
program random_increments
  use, intrinsic :: iso_fortran_env, only: real64
  implicit none
  external :: umat
  integer :: ntens, calls, restart, nprops, nstatv, ndi, i, seed_size, failed, not_finite, plastic
  real(real64) :: least, largest, scalars(6), pnewdt, p, start, finish, draw(2), unit(3, 3), unused(6, 3)
  real(real64), allocatable :: props(:), stress(:), statev(:), ddsdde(:, :), steps(:, :), temperatures(:)
  character(len=80) :: cmname

  read (*, *) ntens, calls, least, largest, restart, nprops
  allocate (props(nprops), stress(ntens), ddsdde(ntens, ntens), steps(ntens, calls), temperatures(calls))
  read (*, *) props
  nstatv = 34 + 6 * nint(props(4))
  allocate (statev(nstatv))
  ndi = merge(2, 3, ntens == 3)

  call random_seed(size=seed_size)
  call random_seed(put=[(i, i = 1, seed_size)])
  call random_number(steps)
  do i = 1, calls
    call random_number(draw)
    steps(:, i) = steps(:, i) - 0.5_real64
    ! Mostly bend a little; now and then reverse exactly, or turn anywhere. Even steps only bend, so all are plastic.
    if (least >= largest) draw(2) = 0
    if (i > 1) then
      if (draw(2) < 0.8_real64) steps(:, i) = 0.2_real64 * steps(:, i) + steps(:, i - 1) / norm2(steps(:, i - 1))
      if (draw(2) > 0.95_real64) steps(:, i) = -steps(:, i - 1)
    end if
    steps(:, i) = steps(:, i) / norm2(steps(:, i)) * least * (largest / least)**draw(1)
    temperatures(i) = 325 + 325 * sin(0.05_real64 * i + merge(6 * draw(1), 0.0_real64, draw(2) > 0.9_real64))
  end do

  unit = reshape([1, 0, 0, 0, 1, 0, 0, 0, 1], [3, 3])
  cmname = "RANDOM"
  scalars = 0
  unused = 0
  failed = 0
  not_finite = 0
  plastic = 0
  call cpu_time(start)
  do i = 1, calls
    if (mod(i - 1, restart) == 0) then
      stress = 0
      statev = 0
    end if
    pnewdt = 2
    p = statev(1)
    call umat(stress, statev, ddsdde, scalars(1), scalars(2), scalars(3), scalars(4), unused(:, 1), unused(:, 2), &
              scalars(5), unused(:, 3), steps(:, i), unused(:, 3), scalars(6), temperatures(i), scalars(6), &
              unused(:, 3), unused(:, 3), cmname, ndi, ntens - ndi, ntens, nstatv, props, nprops, unused(:, 3), &
              unit, pnewdt, scalars(6), unit, unit, 1, 1, 1, 1, [1], 1)
    if (pnewdt < 1) failed = failed + 1
    if (statev(1) > p) plastic = plastic + 1
    ! A walk of even steps is timed, and these sums would add a twelfth to each call.
    if (least >= largest .and. i < calls) cycle
    if (.not. abs(sum(stress) + sum(statev) + sum(ddsdde)) < huge(p)) not_finite = not_finite + 1
  end do
  call cpu_time(finish)
  print *, failed, not_finite, plastic, 1.0e6_real64 * (finish - start) / calls
end program random_increments
