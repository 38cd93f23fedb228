! Algebra on five-vectors and 5 x 5 matrices. A UMAT cannot count on LAPACK being linked.
! Loops of five are written out, since at -O2 compilers leave them as loops, at twice the cost.
module critplane_five
  use critplane_kinds, only: dp
  implicit none
  private
  public :: dot, length, add_scaled, add_outer, invert

contains

  pure real(dp) function dot(a, b)
    real(dp), intent(in) :: a(5), b(5)

    dot = (a(1) * b(1) + a(2) * b(2)) + (a(3) * b(3) + a(4) * b(4)) + a(5) * b(5)
  end function dot

  pure real(dp) function length(v)
    real(dp), intent(in) :: v(5)

    length = sqrt(dot(v, v))
  end function length

  ! v = v + factor a
  pure subroutine add_scaled(v, factor, a)
    real(dp), intent(inout) :: v(5)
    real(dp), intent(in) :: factor, a(5)

    v(1:4) = v(1:4) + factor * a(1:4)
    v(5) = v(5) + factor * a(5)
  end subroutine add_scaled

  ! matrix(i, j) = matrix(i, j) + factor a(i) b(j)
  pure subroutine add_outer(matrix, factor, a, b)
    real(dp), intent(inout) :: matrix(5, 5)
    real(dp), intent(in) :: factor, a(5), b(5)
    integer :: j

    do j = 1, 5
      call add_scaled(matrix(:, j), factor * b(j), a)
    end do
  end subroutine add_outer

  ! Gauss-Jordan in place. The return map's matrices are near positive definite, so need no pivoting.
  pure subroutine invert(matrix, done)
    real(dp), intent(inout) :: matrix(5, 5)
    logical, intent(out) :: done
    real(dp) :: column(5), row(5), scale
    integer :: j

    do j = 1, 5
      done = abs(matrix(j, j)) > tiny(scale)
      if (.not. done) return
      scale = 1 / matrix(j, j)
      column = matrix(:, j)
      row = matrix(j, :)
      call add_outer(matrix, -scale, column, row)
      matrix(:, j) = scale * column
      matrix(j, :) = -scale * row
      matrix(j, j) = scale
    end do
  end subroutine invert

end module critplane_five
