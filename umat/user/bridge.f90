! The door from Python to somebody else's UMAT: one call of it, as a solver makes it, from plain arrays.
!   counts    NDI, NSHR, NSTATV, NPROPS, NOEL, NPT, KINC
!   given     the time, DTIME, TEMP, DTEMP; STRAN(6), DSTRAN(6), DROT(9); PROPS
!   returned  PNEWDT, SSE, SPD, SCD; STRESS(6), DDSDDE(36); STATEV
module critplane_bridge
  use, intrinsic :: iso_c_binding, only: dp => c_double, c_int, c_char
  use, intrinsic :: iso_fortran_env, only: int64
  implicit none
  private
  public :: call_once, count_changes

  integer, parameter :: beyond_props = 200
  real(dp), parameter :: not_a_number = transfer(-1_int64, 1.0_dp)

contains

  subroutine call_once(counts, name, given, returned) bind(c, name="critplane_call_once")
    integer(c_int), intent(in) :: counts(7)
    character(kind=c_char), intent(in) :: name(80)
    real(dp), intent(in) :: given(25 + counts(4))
    real(dp), intent(inout) :: returned(46 + counts(3))
    external :: umat
    character(len=80) :: cmname
    real(dp) :: own(size(given) + beyond_props), time(2), drot(3, 3), dfgrd0(3, 3), dfgrd1(3, 3), unused(6, 7), celent
    integer :: sizes(7), ntens, layer, kspt, jstep(4)

    ! A UMAT may write to any argument, so it gets copies.
    own(:size(given)) = given
    ! One that reads more PROPS than it was given must not go on with a plausible number.
    own(size(given) + 1:) = not_a_number
    sizes = counts
    cmname = transfer(name, cmname)
    ntens = counts(1) + counts(2)
    time = given(1)
    drot = reshape(given(17:25), [3, 3])
    dfgrd0 = matmul(transpose(drot), matmul(stretch(given(5:10), counts(1)), drot))
    dfgrd1 = matmul(stretch(given(5:10) + given(11:16), counts(1)), drot)
    unused = 0
    celent = 1
    layer = 1
    kspt = 1
    jstep = [1, 1, 0, 0]
    call umat(returned(5), returned(47), returned(11), returned(2), returned(3), returned(4), &
              unused(1, 1), unused(1, 2), unused(1, 3), unused(1, 4), own(5), own(11), time, own(2), own(3), own(4), &
              unused(1, 5), unused(1, 6), cmname, sizes(1), sizes(2), ntens, sizes(3), own(26), sizes(4), &
              unused(1, 7), drot, returned(1), celent, dfgrd0, dfgrd1, sizes(5), sizes(6), layer, kspt, jstep, sizes(7))
  end subroutine call_once

  ! Make the same call again and again, as another thread does with another, and count the wrong results.
  subroutine count_changes(counts, name, given, before, expected, repeats, changes) &
    bind(c, name="critplane_count_changes")
    integer(c_int), intent(in) :: counts(7), repeats
    character(kind=c_char), intent(in) :: name(80)
    real(dp), intent(in) :: given(25 + counts(4)), before(46 + counts(3)), expected(46 + counts(3))
    integer(c_int), intent(out) :: changes
    real(dp) :: returned(size(before))
    integer :: i

    changes = 0
    do i = 1, repeats
      returned = before
      call call_once(counts, name, given, returned)
      if (.not. sum(abs(returned(5:) - expected(5:))) <= 1.0e-12_dp * sum(abs(expected(5:)))) changes = changes + 1
    end do
  end subroutine count_changes

  ! exp(strain), to the fourth power of its series, for a UMAT that reads the deformation gradient.
  pure function stretch(strain, ndi) result(tensor)
    real(dp), intent(in) :: strain(6)
    integer, intent(in) :: ndi
    real(dp) :: tensor(3, 3), e(6), matrix(3, 3)
    real(dp), parameter :: unit(3, 3) = reshape([1, 0, 0, 0, 1, 0, 0, 0, 1], [3, 3])
    integer :: power

    e = strain
    if (ndi == 2) e = [strain(1:2), 0.0_dp, strain(3), 0.0_dp, 0.0_dp]
    matrix(:, 1) = [e(1), e(4) / 2, e(5) / 2]
    matrix(:, 2) = [e(4) / 2, e(2), e(6) / 2]
    matrix(:, 3) = [e(5) / 2, e(6) / 2, e(3)]
    tensor = unit
    do power = 4, 1, -1
      tensor = unit + matmul(matrix, tensor) / power
    end do
  end function stretch

end module critplane_bridge
