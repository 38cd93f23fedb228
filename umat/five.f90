! Algebra on five-vectors and 5 x 5 matrices. A UMAT cannot count on LAPACK being linked.
! Loops of five are written out or marked for unrolling, since at -O2 they stay loops, at twice the cost.
module critplane_five
  use critplane_kinds, only: dp
  implicit none
  private
  public :: dot, length, add_scaled, add_outer, add_square, mirror, columns_times, invert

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
    real(dp) :: scaled(5)
    integer :: j

    scaled(1:4) = factor * a(1:4)
    scaled(5) = factor * a(5)
    !GCC$ unroll 5
    do j = 1, 5
      call add_scaled(matrix(:, j), b(j), scaled)
    end do
  end subroutine add_outer

  ! matrix(i, j) = matrix(i, j) + factor a(i) a(j), on and above the diagonal. Some entries below it are spoilt.
  pure subroutine add_square(matrix, factor, a)
    real(dp), intent(inout) :: matrix(5, 5)
    real(dp), intent(in) :: factor, a(5)
    real(dp) :: scaled(4)

    scaled = factor * a(1:4)
    matrix(1:2, 1) = matrix(1:2, 1) + a(1) * scaled(1:2)
    matrix(1:2, 2) = matrix(1:2, 2) + a(2) * scaled(1:2)
    matrix(1:4, 3) = matrix(1:4, 3) + a(3) * scaled
    matrix(1:4, 4) = matrix(1:4, 4) + a(4) * scaled
    matrix(1:4, 5) = matrix(1:4, 5) + a(5) * scaled
    matrix(5, 5) = matrix(5, 5) + factor * a(5)**2
  end subroutine add_square

  ! The symmetric matrix that has this upper triangle.
  pure subroutine mirror(upper, matrix)
    real(dp), intent(in) :: upper(5, 5)
    real(dp), intent(out) :: matrix(5, 5)
    integer :: i, j

    !GCC$ unroll 5
    do j = 1, 5
      !GCC$ unroll 5
      do i = 1, 5
        matrix(i, j) = upper(min(i, j), max(i, j))
      end do
    end do
  end subroutine mirror

  ! product(i) = matrix(:, i) . v
  pure function columns_times(matrix, v) result(product)
    real(dp), intent(in) :: matrix(5, 5), v(5)
    real(dp) :: product(5)
    integer :: i

    !GCC$ unroll 5
    do i = 1, 5
      product(i) = dot(matrix(:, i), v)
    end do
  end function columns_times

  ! Gauss-Jordan in place. The return map's matrices are near positive definite, so need no pivoting.
  pure subroutine invert(matrix, done)
    real(dp), intent(inout) :: matrix(5, 5)
    logical, intent(out) :: done
    real(dp) :: column(5), scale, factor
    integer :: i, j

    !GCC$ unroll 5
    do j = 1, 5
      done = abs(matrix(j, j)) > tiny(scale)
      if (.not. done) return
      scale = 1 / matrix(j, j)
      column = matrix(:, j)
      !GCC$ unroll 5
      do i = 1, 5
        if (i == j) cycle
        factor = -scale * matrix(j, i)
        call add_scaled(matrix(:, i), factor, column)
        matrix(j, i) = factor
      end do
      matrix(1:4, j) = scale * column(1:4)
      matrix(5, j) = scale * column(5)
      matrix(j, j) = scale
    end do
  end subroutine invert

end module critplane_five
