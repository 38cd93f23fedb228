! Small dense linear systems. A UMAT cannot count on LAPACK being linked.
module critplane_linear
  use critplane_kinds, only: dp
  implicit none
  private
  public :: solve_rows

contains

  ! Solve A x = b for each row of `sides`, in place, by elimination with partial pivoting.
  ! Column i of `equations` is equation i, so that every inner loop runs along memory.
  pure subroutine solve_rows(n, equations, count, sides, solved)
    integer, intent(in) :: n, count
    real(dp), intent(inout) :: equations(n, n), sides(count, n)
    logical, intent(out) :: solved
    real(dp) :: factor
    integer :: i, j, pivot

    solved = .false.
    do j = 1, n
      pivot = j
      do i = j + 1, n
        if (abs(equations(j, i)) > abs(equations(j, pivot))) pivot = i
      end do
      if (.not. abs(equations(j, pivot)) > tiny(factor)) return
      if (pivot /= j) then
        call swap_columns(n, n, equations, j, pivot)
        call swap_columns(count, n, sides, j, pivot)
      end if
      equations(j, j) = 1 / equations(j, j)
      do i = j + 1, n
        factor = equations(j, i) * equations(j, j)
        equations(j + 1:, i) = equations(j + 1:, i) - factor * equations(j + 1:, j)
        sides(:, i) = sides(:, i) - factor * sides(:, j)
      end do
    end do
    do j = n, 1, -1
      do i = j + 1, n
        sides(:, j) = sides(:, j) - equations(i, j) * sides(:, i)
      end do
      sides(:, j) = sides(:, j) * equations(j, j)
    end do
    solved = .true.
  end subroutine solve_rows

  pure subroutine swap_columns(rows, columns, matrix, first, second)
    integer, intent(in) :: rows, columns, first, second
    real(dp), intent(inout) :: matrix(rows, columns)
    real(dp) :: held
    integer :: i

    do i = 1, rows
      held = matrix(i, first)
      matrix(i, first) = matrix(i, second)
      matrix(i, second) = held
    end do
  end subroutine swap_columns

end module critplane_linear
