! What the stand-ins for Abaqus's utilities share. LSTR is 1 for a stress, and 2 for a strain with engineering shear.
module critplane_tensors
  use, intrinsic :: iso_fortran_env, only: dp => real64
  implicit none
  private
  public :: dp, as_matrix, as_components, principal_axes

  ! The row and the column of each shear component.
  integer, parameter :: row(3) = [1, 1, 2], column(3) = [2, 3, 3]

contains

  pure function as_matrix(components, lstr, ndi, nshr) result(matrix)
    integer, intent(in) :: lstr, ndi, nshr
    real(dp), intent(in) :: components(ndi + nshr)
    real(dp) :: matrix(3, 3)
    integer :: i

    matrix = 0
    do i = 1, ndi
      matrix(i, i) = components(i)
    end do
    do i = 1, nshr
      matrix(row(i), column(i)) = components(ndi + i) / merge(2, 1, lstr == 2)
      matrix(column(i), row(i)) = matrix(row(i), column(i))
    end do
  end function as_matrix

  pure function as_components(matrix, lstr, ndi, nshr) result(components)
    real(dp), intent(in) :: matrix(3, 3)
    integer, intent(in) :: lstr, ndi, nshr
    real(dp) :: components(ndi + nshr)
    integer :: i

    components = [(matrix(i, i), i = 1, ndi), (matrix(row(i), column(i)) * merge(2, 1, lstr == 2), i = 1, nshr)]
  end function as_components

  ! Jacobi's method. The values fall, and row k of `axes` is the direction of value k.
  pure subroutine principal_axes(matrix, values, axes)
    real(dp), intent(in) :: matrix(3, 3)
    real(dp), intent(out) :: values(3), axes(3, 3)
    integer, parameter :: sweeps = 8
    real(dp), parameter :: unit(3, 3) = reshape([1, 0, 0, 0, 1, 0, 0, 0, 1], [3, 3])
    real(dp) :: a(3, 3), turn(3, 3), angle
    integer :: sweep, k, i, j, order(3)

    a = matrix
    axes = unit
    do sweep = 1, sweeps
      do k = 1, 3
        i = row(k)
        j = column(k)
        if (.not. abs(a(i, j)) > epsilon(a) * (abs(a(i, i)) + abs(a(j, j))) / 100) cycle
        angle = atan2(2 * a(i, j), a(i, i) - a(j, j)) / 2
        turn = unit
        turn(i, [i, j]) = [cos(angle), sin(angle)]
        turn(j, [i, j]) = [-sin(angle), cos(angle)]
        a = matmul(turn, matmul(a, transpose(turn)))
        axes = matmul(turn, axes)
      end do
    end do
    values = [(a(i, i), i = 1, 3)]
    order(1) = maxloc(values, dim=1)
    order(3) = minloc(values, dim=1, mask=[1, 2, 3] /= order(1))
    order(2) = 6 - order(1) - order(3)
    values = values(order)
    axes = axes(order, :)
  end subroutine principal_axes

end module critplane_tensors
