! The entry point that Abaqus/Standard and CalculiX call. It alone may end a job.
! Every argument is declared, so ABA_PARAM.INC is not needed.
subroutine umat(stress, statev, ddsdde, sse, spd, scd, rpl, ddsddt, drplde, drpldt, &
                stran, dstran, time, dtime, temp, dtemp, predef, dpred, cmname, &
                ndi, nshr, ntens, nstatv, props, nprops, coords, drot, pnewdt, &
                celent, dfgrd0, dfgrd1, noel, npt, layer, kspt, jstep, kinc)
  use critplane_kinds, only: dp
  use critplane_checks, only: check_input, message_length
  use critplane_element, only: element_increment, is_supported
  implicit none
  integer, intent(in) :: ndi, nshr, ntens, nstatv, nprops, noel, npt, layer, kspt, jstep(1), kinc
  real(dp), intent(inout) :: stress(ntens), statev(nstatv), ddsdde(ntens, ntens)
  real(dp), intent(inout) :: sse, spd, scd, rpl, ddsddt(ntens), drplde(ntens), drpldt, pnewdt
  real(dp), intent(in) :: stran(ntens), dstran(ntens), time(2), dtime, temp, dtemp
  real(dp), intent(in) :: predef(1), dpred(1), props(nprops), coords(3), drot(3, 3)
  real(dp), intent(in) :: celent, dfgrd0(3, 3), dfgrd1(3, 3)
  character(len=80), intent(in) :: cmname

  interface
    subroutine xit()
      implicit none
    end subroutine xit
  end interface

  real(dp), parameter :: cutback = 0.25_dp
  ! Abaqus writes this unit to the .dat file, and CalculiX to its console.
  integer, parameter :: printed_output = 6
  character(len=message_length) :: message
  logical :: valid, converged

  call check_input(props, nstatv, valid, message)
  if (valid .and. .not. (is_supported(ndi, nshr) .and. ntens == ndi + nshr)) then
    valid = .false.
    write (message, "(a, i0, 2a)") "NTENS is ", ntens, ": only solid, plane, axisymmetric", &
      " and shell elements are supported"
  end if

  converged = .false.
  if (valid) then
    call element_increment(props, drot, dstran, temp, dtemp, stress, statev, ddsdde, sse, spd, converged)
  else
    write (printed_output, "(4a)") " ***ERROR: critplane UMAT, material ", trim(cmname), ": ", &
      trim(message)
    flush (printed_output)
    call xit()
  end if
  if (.not. converged) pnewdt = cutback

  ! Never run: it tells the compiler that the model has no use for these arguments.
  if (.false.) write (message, *) scd, rpl, ddsddt, drplde, drpldt, stran, time, dtime, &
    predef, dpred, coords, celent, dfgrd0, dfgrd1, noel, npt, layer, kspt, jstep, kinc
end subroutine umat
